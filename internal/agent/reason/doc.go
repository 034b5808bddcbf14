// Package reason has the codes for why a branch waits, why something is kept,
// why a process was rolled back, and why a line is logged.
//
// The engine tells people why in prose, whose wording is free to change. Code
// that must tell the cases apart reads a [Code] instead, which is set where the
// prose is made. Only a case that some reader needs has a code, since each
// costs two bytes in every record and letter that has it.
package reason
