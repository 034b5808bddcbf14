//go:build unix && !linux

package proctree

import "syscall"

// dieWithParent does nothing: these systems have no common way to ask for it.
func dieWithParent(*syscall.SysProcAttr) {}
