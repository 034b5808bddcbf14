package service

import (
	"os/exec"
	"syscall"
)

// confine keeps a Ctrl-C that is meant for the peer from reaching cmd.
func confine(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
