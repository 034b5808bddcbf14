package daemontest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/sojourn-engine/sojourn/node"
)

// A Site is a network namespace: a device, a switch or a router. It has no way
// out but the cables that a test gives it.
//
// It has no name in the system. One thread lives in it and starts its commands,
// so nothing of it outlasts the tests, however they end.
type Site struct {
	t      *testing.T
	thread int
	jobs   chan func()
	ports  int
}

// NewSite returns a namespace with only loopback. It skips the test where that
// is not possible.
func NewSite(t *testing.T) *Site {
	t.Helper()
	s := &Site{t: t, jobs: make(chan func())}
	go func() {
		// The thread must never end. It may have started another test's daemon, or
		// Chromium, before it came here, and those die with the thread that started them.
		runtime.LockOSThread()
		for job := range s.jobs {
			job()
		}
	}()
	err := s.do(func() error {
		s.thread = unix.Gettid()
		return unix.Unshare(unix.CLONE_NEWNET)
	})
	for _, tool := range []string{"ip", "nft"} {
		if err == nil {
			_, err = exec.LookPath(tool)
		}
	}
	if err != nil && os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skipf("needs root, iproute2 and nftables: %v", err)
	}
	require.NoError(t, err)
	s.IP("link set lo up")
	return s
}

func (s *Site) do(job func() error) error {
	done := make(chan error)
	s.jobs <- func() { done <- job() }
	return <-done
}

func (s *Site) start(cmd *exec.Cmd) error { return s.do(func() error { return start(cmd) }) }

func (s *Site) run(input string, argv ...string) string {
	s.t.Helper()
	var output strings.Builder
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &output, &output
	require.NoError(s.t, s.start(cmd))
	require.NoError(s.t, cmd.Wait(), "%s\n%s", input, &output)
	return output.String()
}

// IP runs commands of ip(8).
func (s *Site) IP(commands ...string) {
	s.t.Helper()
	s.run(strings.Join(commands, "\n")+"\n", "ip", "-batch", "-")
}

// Nft runs a script of nft(8), and returns what that prints.
func (s *Site) Nft(script string) string {
	s.t.Helper()
	return s.run(script+"\n", "nft", "-f", "-")
}

// Cable connects the interface here, which it makes, to the interface there of
// the other site.
func (s *Site) Cable(here string, other *Site, there string) {
	s.t.Helper()
	s.IP(fmt.Sprintf("link add %s type veth peer name %s netns %d", here, there, other.thread), "link set "+here+" up")
	other.IP("link set " + there + " up")
}

// NewSwitch returns a site with the bridge lan.
func NewSwitch(t *testing.T) *Site {
	t.Helper()
	s := NewSite(t)
	s.IP("link add lan type bridge mcast_snooping 0", "link set lan up")
	return s
}

// Plug returns a new site on this one's bridge, whose eth0 has that address and
// prefix length.
func (s *Site) Plug(address string) *Site {
	s.t.Helper()
	s.ports++
	device, port := NewSite(s.t), fmt.Sprint("port", s.ports)
	s.Cable(port, device, "eth0")
	s.IP("link set " + port + " master lan")
	device.IP("address add " + address + " dev eth0")
	return device
}

// BehindNAT returns a new site, 192.168.subnet.2, behind a router on this one's
// bridge. The router drops what it did not ask for, and has those rules in the
// chains before and after routing.
func (s *Site) BehindNAT(address string, subnet int, before, after string) *Site {
	s.t.Helper()
	router, gateway := s.Plug(address), fmt.Sprintf("192.168.%d.1", subnet)
	router.IP("link add lan type bridge", "link set lan up", "address add "+gateway+"/24 dev lan")
	require.NoError(s.t, router.do(func() error { return os.WriteFile("/proc/sys/net/ipv4/ip_forward", []byte("1"), 0) }))
	router.Nft(fmt.Sprintf(`table ip router {
		chain before { type nat hook prerouting priority dstnat; %s
		}
		chain after { type nat hook postrouting priority srcnat; oifname eth0 %s
		}
		chain itself { type filter hook input priority filter; iifname eth0 drop
		}
	}`, before, after))
	device := router.Plug(fmt.Sprintf("192.168.%d.2/24", subnet))
	device.IP("route add default via " + gateway)
	return device
}

// DenyNetlink keeps the site's later commands from listing its interfaces and
// from hearing of their changes, as Android does.
func (s *Site) DenyNetlink() {
	s.t.Helper()
	const load, ifEqual, answer = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ, unix.BPF_RET
	const call, firstArgument = 0, 16 // offsets in seccomp_data
	filter := []unix.SockFilter{
		{Code: load, K: call},
		{Code: ifEqual, K: unix.SYS_SOCKET, Jf: 3},
		{Code: load, K: firstArgument},
		{Code: ifEqual, K: unix.AF_NETLINK, Jf: 1},
		{Code: answer, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EACCES)},
		{Code: answer, K: unix.SECCOMP_RET_ALLOW},
	}
	program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	require.NoError(s.t, s.do(func() error {
		if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(program))); errno != 0 {
			return errno
		}
		return nil
	}))
}

// Peer starts a daemon here, with no members, the default addresses and more of
// peer.yaml. Its one service has its name, and returns its input.
func (s *Site) Peer(name, config string) *Peer {
	s.t.Helper()
	p := &Peer{Spec: Spec{Name: name}, Home: filepath.Join(s.t.TempDir(), name), t: s.t, inSite: s.start}
	var err error
	p.id, err = node.LoadID(p.Home)
	require.NoError(s.t, err)
	config = fmt.Sprintf("name: %s\nservices: {%[1]s: {exec: {do: cat}, readonly: true}}\n%s\n", name, config)
	require.NoError(s.t, os.WriteFile(filepath.Join(p.Home, "peer.yaml"), []byte(config), 0o600))
	s.t.Cleanup(p.finish)
	p.Start()
	return p
}
