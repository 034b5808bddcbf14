//go:build !linux

package p2p

func watchSystem(func()) (stop func()) { return func() {} }
