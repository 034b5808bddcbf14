// Package formats holds what a package stores or sends to the bytes that
// earlier releases have written, for tests.
//
// Those bytes lie under testdata/formats. With the flag -keep FOLDER a test adds
// to them. Nothing ever changes or removes any.
package formats
