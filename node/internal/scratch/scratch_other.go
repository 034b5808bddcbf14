//go:build !unix

package scratch

// Bytes returns a buffer of n zeros. After free, nothing may touch it or any part of it.
func Bytes(n int) (buffer []byte, free func(), _ error) { return make([]byte, n), func() {}, nil }
