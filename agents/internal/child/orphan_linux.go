package child

import "syscall"

// dieWithParent covers a parent that is killed before it can clean up.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
