package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/rpc"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
)

// A site is the folder and the child processes of one trial. Every engine runs
// in a child, so that none inherits another's heap.
type site struct {
	*lab
	ctx      context.Context
	trial    string
	dir      string
	traced   bool // its children run under strace
	children []*child
	cleanups []func()
}

type child struct {
	cmd   *exec.Cmd
	dir   string
	ended chan struct{}
}

// The files in a child's folder.
const (
	logFile   = "output.log"
	traceFile = "syncs.log"
)

func (s *site) newDir() (string, error) { return os.MkdirTemp(s.dir, "") }

// spawn starts a program in a folder, with files as its descriptors from 3 on.
func (s *site) spawn(dir string, env []string, files []*os.File, argv ...string) (*child, error) {
	if s.traced {
		// The filter stops the program at these calls only.
		argv = append([]string{s.strace, "-f", "--seccomp-bpf", "-qq", "-e", "signal=none", "-e", "trace=fsync,fdatasync", "-o", traceFile}, argv...)
	}
	log, err := os.Create(filepath.Join(dir, logFile))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	c := &child{cmd: exec.CommandContext(s.ctx, argv[0], argv[1:]...), dir: dir, ended: make(chan struct{})}
	c.cmd.Dir, c.cmd.Env, c.cmd.ExtraFiles, c.cmd.Stdout, c.cmd.Stderr = dir, append(os.Environ(), env...), files, log, log
	c.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	c.cmd.Cancel = c.killGroup
	if err := c.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = c.cmd.Wait() // it is killed in the end
		close(c.ended)
	}()
	s.children = append(s.children, c)
	return c, nil
}

func (c *child) killGroup() error { return syscall.Kill(-c.cmd.Process.Pid, syscall.SIGKILL) }

func (c *child) kill() {
	select {
	case <-c.ended:
	default:
		_ = c.killGroup()
		<-c.ended
	}
}

func (s *site) close() error {
	for _, cleanup := range s.cleanups {
		cleanup()
	}
	for _, c := range s.children {
		c.kill()
	}
	err := os.RemoveAll(s.dir)
	unix.Sync() // or the next trial would pay for this one's writes
	return err
}

// lastWords returns the end of what each child has printed.
func (s *site) lastWords() (words string) {
	for _, c := range s.children {
		if log, _ := os.ReadFile(filepath.Join(c.dir, logFile)); len(log) > 0 {
			words += fmt.Sprintf("\n%s printed:\n%s", c.cmd, log[max(0, len(log)-2000):])
		}
	}
	return words
}

var syncCall = regexp.MustCompile(`\bf(data)?sync\(`)

// syncs returns how many syncs all the children of a traced site have begun.
func (s *site) syncs() (count int, err error) {
	for _, c := range s.children {
		trace, err := os.ReadFile(filepath.Join(c.dir, traceFile))
		if err != nil {
			return 0, err
		}
		count += len(syncCall.FindAllIndex(trace, -1))
	}
	return count, nil
}

// memory returns a line of /proc/PID/status, such as VmRSS, in MiB.
func (c *child) memory(field string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", c.cmd.Process.Pid))
	match := regexp.MustCompile(field + `:\s*(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0, cmp.Or(err, fmt.Errorf("the process has no %s", field))
	}
	kB, err := strconv.ParseFloat(string(match[1]), 64)
	return kB / 1024, err
}

// cpu reads the child's CPU clock, as clock_getcpuclockid(3) names it. The
// ticks in /proc are too coarse for a thousandth of a core.
func (c *child) cpu() (time.Duration, error) {
	var used unix.Timespec
	err := unix.ClockGettime(int32(^c.cmd.Process.Pid<<3|2), &used)
	if err == nil && used.Nano() == 0 {
		err = errors.New("this system does not count the CPU time of a process")
	}
	return time.Duration(used.Nano()), err
}

// await repeats an attempt until it succeeds, the child ends or the trial does.
func (s *site) await(c *child, every time.Duration, attempt func() error) error {
	for {
		err := attempt()
		if err == nil {
			return nil
		}
		select {
		case <-time.After(every):
		case <-c.ended:
			return fmt.Errorf("the process has ended: %w", err)
		case <-s.ctx.Done():
			return fmt.Errorf("%w: %w", s.ctx.Err(), err)
		}
	}
}

func (s *site) sleep(d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-s.ctx.Done():
		return s.ctx.Err()
	}
}

// A remote is a child that runs a [Worker].
type remote struct {
	*child
	rpc     *rpc.Client
	address string // a peer's multiaddr, or the URL of an endpoint
}

func (s *site) startWorker(spec Spec) (*remote, error) {
	self, err := os.Executable()
	if err == nil && spec.Dir == "" {
		spec.Dir, err = s.newDir()
	}
	if err != nil {
		return nil, err
	}
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	ours := os.NewFile(uintptr(pair[0]), "worker")
	theirs := os.NewFile(uintptr(pair[1]), "parent")
	s.cleanups = append(s.cleanups, func() { _ = ours.Close() })
	c, err := s.spawn(spec.Dir, []string{workerVariable + "=1"}, []*os.File{theirs}, self)
	if _ = theirs.Close(); err != nil {
		return nil, err
	}
	r := &remote{child: c, rpc: rpc.NewClient(ours)}
	r.address, err = ask[string](r, "Start", spec)
	return r, err
}

// ask calls a method of a [Worker].
func ask[Reply any](r *remote, method string, request any) (reply Reply, err error) {
	err = r.rpc.Call("Worker."+method, request, &reply)
	return reply, err
}

func (r *remote) calls() (workload.Calls, error) { return ask[workload.Calls](r, "Calls", none{}) }
func (r *remote) heap() (float64, error)         { return ask[float64](r, "Heap", none{}) }
