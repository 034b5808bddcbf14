// Package xpdl reads XPDL 1.0 to 2.2 into the model of package flow. Tools mix
// the spellings of the versions, so it takes all of them in any file.
package xpdl
