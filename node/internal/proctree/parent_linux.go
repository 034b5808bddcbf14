package proctree

import "syscall"

// dieWithParent has the kernel kill the command, though not its children, when this
// program dies. That is all there is on a system with no shell for a watchdog.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }
