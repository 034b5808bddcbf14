package proctree

import (
	"fmt"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// resumeProcess stands in for ResumeThread, since os/exec keeps no handle of the thread.
var resumeProcess = windows.NewLazySystemDLL("ntdll.dll").NewProc("NtResumeProcess")

// A Tree is a command and all the processes that it has started.
type Tree struct {
	job windows.Handle // Windows kills its processes when this closes, as it does if this program dies
	end sync.Once
}

// Start starts cmd.
func Start(cmd *exec.Cmd) (*Tree, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, fmt.Errorf("its job object: %w", err)
	}
	t := &Tree{job: job}
	// It is suspended until it is in the job, so that it can start no child outside. A group
	// of its own keeps a Ctrl-C that is meant for this program from reaching it.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_SUSPENDED | windows.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		t.Kill()
		return nil, err
	}
	if err := t.adopt(cmd.Process.Pid); err != nil {
		t.Kill()
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		return nil, fmt.Errorf("its job object: %w", err)
	}
	return t, nil
}

// adopt puts a suspended process in the job, and lets it run.
func (t *Tree) adopt(pid int) error {
	if err := t.setLimits(windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE); err != nil {
		return err
	}
	process, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE|windows.PROCESS_SUSPEND_RESUME, false, uint32(pid))
	if err != nil {
		return err
	}
	defer windows.CloseHandle(process)
	if err := windows.AssignProcessToJobObject(t.job, process); err != nil {
		return err
	}
	if status, _, _ := resumeProcess.Call(uintptr(process)); status != 0 {
		return windows.NTStatus(status)
	}
	return nil
}

func (t *Tree) setLimits(flags uint32) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = flags
	_, err := windows.SetInformationJobObject(t.job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	return err
}

// Kill kills every process of the tree.
func (t *Tree) Kill() {
	t.end.Do(func() {
		_ = windows.TerminateJobObject(t.job, 1) // if it fails, closing the job does the same
		_ = windows.CloseHandle(t.job)
	})
}

// Prune is Kill, since no process can detach itself from a job.
func (t *Tree) Prune() { t.Kill() }

// Release lets whatever is left of the tree live on by itself.
func (t *Tree) Release() {
	t.end.Do(func() {
		_ = t.setLimits(0) // it has worked once on this handle
		_ = windows.CloseHandle(t.job)
	})
}

// EndingOf reads the status of a command that has ended.
func EndingOf(state *os.ProcessState) Ending { return windowsEnding(uint32(state.ExitCode())) }
