// Package compat holds the product to what docs/compatibility.md promises.
//
// A test states one side of the product as lines, such as "pkg node, func
// Open(Config) (*Node, error)", and [Check] compares them with a record in
// docs/promises. There is one rule: a recorded line must hold for ever. So a
// line is as small as it can be, and where an addition would break users, as
// a method does in an interface, one line lists the whole set.
//
// Only tests import this package.
package compat
