package child

import (
	"os"
	"syscall"
)

func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

// killGroup reaches the program only: Windows has no signal for a group.
func killGroup(p *os.Process) { _ = p.Kill() }
