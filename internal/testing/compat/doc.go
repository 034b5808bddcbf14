// Package compat holds the product to what docs/compatibility.md promises.
//
// A test states one side of the product as lines, such as "pkg node, type
// Config struct, Home string", and [Check] compares them with a record in
// docs/promises. There is one rule: a recorded line must hold for ever. So a
// line is as small as it can be, and where an addition would break users, as
// a required field does in a request, one line lists the whole set.
//
// Whether users' Go code still compiles is for tools/apicheck to judge.
//
// Only tests import this package.
package compat
