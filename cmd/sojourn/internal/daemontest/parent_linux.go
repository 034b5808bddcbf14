package daemontest

import "syscall"

// dieWithParent leaves no daemon behind when the tests panic or time out.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
