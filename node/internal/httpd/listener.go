package httpd

import (
	"net"
	"sync"
)

// A listener leaves connections in the kernel's queue while it has no free slot.
// Unlike netutil's, it can be asked its count, and its connections can be half
// closed, which a proxy has to pass on.
type listener struct {
	*net.TCPListener
	slots  chan struct{}
	closed chan struct{}
	stop   func()
}

func bound(inner *net.TCPListener, connections int) *listener {
	closed := make(chan struct{})
	return &listener{inner, make(chan struct{}, connections), closed, sync.OnceFunc(func() { close(closed) })}
}

// open returns how many connections it has handed out that are not closed.
func (l *listener) open() int { return len(l.slots) }

func (l *listener) Accept() (net.Conn, error) {
	accepted, err := l.AcceptTCP()
	if err != nil {
		return nil, err
	}
	select {
	case l.slots <- struct{}{}:
		return &connection{accepted, sync.OnceFunc(func() { <-l.slots })}, nil
	case <-l.closed:
		_ = accepted.Close()
		return nil, net.ErrClosed
	}
}

func (l *listener) Close() error {
	l.stop()
	return l.TCPListener.Close()
}

type connection struct {
	*net.TCPConn
	release func()
}

func (c *connection) Close() error {
	c.release()
	return c.TCPConn.Close()
}
