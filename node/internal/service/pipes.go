package service

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"
)

// Pipes carry a command's input and output. Those of package exec would do, but its Wait
// does not tell when the command has exited while a child still holds them.
type pipes struct {
	ours, theirs []*os.File
	drained      chan struct{} // closed once both outputs have ended
}

func attachPipes(cmd *exec.Cmd, input []byte, stdout, stderr io.Writer) (*pipes, error) {
	inR, inW, errIn := os.Pipe()
	outR, outW, errOut := os.Pipe()
	errR, errW, errErr := os.Pipe()
	p := &pipes{ours: []*os.File{inW, outR, errR}, theirs: []*os.File{inR, outW, errW}, drained: make(chan struct{})}
	if err := errors.Join(errIn, errOut, errErr); err != nil {
		closeAll(p.ours)
		closeAll(p.theirs)
		return nil, err
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = inR, outW, errW
	go func() {
		_, _ = inW.Write(input) // a command need not read its input
		_ = inW.Close()
	}()
	go func() {
		var outputs sync.WaitGroup
		outputs.Go(func() { _, _ = io.Copy(stdout, outR) }) // each ends with its pipe
		outputs.Go(func() { _, _ = io.Copy(stderr, errR) })
		outputs.Wait()
		close(p.drained)
	}()
	return p, nil
}

// handOver closes this program's copies of the command's ends, once it has tried to start that.
func (p *pipes) handOver() { closeAll(p.theirs) }

// drain waits for the outputs to end, for that long at most.
func (p *pipes) drain(most time.Duration) {
	select {
	case <-p.drained:
	case <-time.After(most):
	}
}

// close ends the reading. After it, what has been written may be looked at.
func (p *pipes) close() {
	closeAll(p.ours)
	<-p.drained
}

func closeAll(files []*os.File) {
	for _, file := range files {
		_ = file.Close() // it may be nil, or closed
	}
}
