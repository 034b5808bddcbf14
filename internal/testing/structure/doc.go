// Package structure has no code. Its tests hold the module to its layering.
package structure
