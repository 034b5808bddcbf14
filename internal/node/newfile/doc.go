// Package newfile creates or replaces a file so that it appears whole or not at all.
package newfile
