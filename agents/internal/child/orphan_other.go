//go:build unix && !linux

package child

import "syscall"

// dieWithParent has no means here; an orphan sees the end of its input instead.
func dieWithParent(*syscall.SysProcAttr) {}
