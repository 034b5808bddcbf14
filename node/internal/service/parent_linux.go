package service

import "syscall"

// dieWithParent keeps a killed peer's do from running on beside the undo that
// the restarted peer may send.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }
