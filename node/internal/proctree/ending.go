package proctree

// An Ending says how a command came to its end, as far as its status tells.
type Ending uint8

// The endings.
const (
	Exited  Ending = iota // it chose its exit status
	Died                  // it was killed, or it crashed
	Unclear               // its status is one that a command may choose, and that a death also leaves
)

// unixEnding reads an exit status, which is -1 after a signal.
func unixEnding(status int) Ending {
	const signalBase, highestSignal, timedOut = 128, 64, 124
	switch {
	case status < 0:
		return Died
	case status > signalBase && status <= signalBase+highestSignal:
		return Unclear // this is how a shell passes on the death of its child
	case status == timedOut:
		return Unclear // and this how the program timeout does
	}
	return Exited
}

// windowsEnding reads an exit code. Windows has no signals: a crash leaves the code
// of its exception, and whoever kills a process chooses the code for it.
func windowsEnding(code uint32) Ending {
	const (
		killedAtShutdown = 0x40010004 // DBG_TERMINATE_PROCESS
		firstException   = 0x80000000 // warnings and errors of NTSTATUS, and the exceptions of C++ and .NET
		firstNegative    = 0xF0000000 // from here on it is a small negative number, as in exit(-2)
	)
	switch {
	case code == killedAtShutdown, code >= firstException && code < firstNegative:
		return Died
	case code == 1, code == 3, code == 0xFFFFFFFF:
		return Unclear // of taskkill and the Task Manager, of abort, and of Stop-Process
	}
	return Exited
}
