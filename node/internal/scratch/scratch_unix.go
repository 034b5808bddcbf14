//go:build unix

package scratch

import "syscall"

// heapBytes is the size up to which the heap does well enough. It often has that much
// room to spare when the system would give no more.
const heapBytes = 8 << 20

// Bytes returns a buffer of n zeros. After free, nothing may touch it or any part of it.
func Bytes(n int) (buffer []byte, free func(), _ error) {
	if n <= heapBytes {
		return make([]byte, n), func() {}, nil
	}
	buffer, err := syscall.Mmap(-1, 0, n, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return nil, nil, err
	}
	return buffer, func() { _ = syscall.Munmap(buffer) }, nil // that fails only for what is no mapping
}
