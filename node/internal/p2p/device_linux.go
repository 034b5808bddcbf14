package p2p

import (
	"errors"
	"math"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// watchSystem calls sign when an interface or an address may have changed, and
// when the device wakes. It does without what the system denies, as Android
// does netlink.
func watchSystem(sign func()) (stop func()) {
	var files []*os.File
	var readers sync.WaitGroup
	for _, open := range []func() (int, error){openNetlink, openWakeTimer} {
		fd, err := open()
		if err != nil {
			continue
		}
		file := os.NewFile(uintptr(fd), "system events")
		files = append(files, file)
		readers.Go(func() {
			for unread := make([]byte, 64); ; sign() {
				// One error says that the clock has jumped, the other that events were lost.
				if _, err := file.Read(unread); err != nil && !errors.Is(err, unix.ECANCELED) && !errors.Is(err, unix.ENOBUFS) {
					return
				}
			}
		})
	}
	return func() {
		for _, file := range files {
			_ = file.Close()
		}
		readers.Wait()
	}
}

func openNetlink() (int, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return 0, err
	}
	groups := &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV6_IFADDR}
	if err := unix.Bind(fd, groups); err != nil {
		return 0, errors.Join(err, unix.Close(fd))
	}
	return fd, nil
}

// openWakeTimer returns a timer that is never due. Reading it fails each time
// that the wall clock jumps, as it does at the end of a sleep.
func openWakeTimer() (int, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_REALTIME, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return 0, err
	}
	never := unix.ItimerSpec{Value: unix.Timespec{Sec: math.MaxInt}}
	if err := unix.TimerfdSettime(fd, unix.TFD_TIMER_ABSTIME|unix.TFD_TIMER_CANCEL_ON_SET, &never, nil); err != nil {
		return 0, errors.Join(err, unix.Close(fd))
	}
	return fd, nil
}
