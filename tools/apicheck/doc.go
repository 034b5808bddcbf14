// Package apicheck holds the test that Go code which compiled against a release
// still does. It has apidiff compare the public packages with those of each commit
// in docs/promises/releases.txt. What apidiff does not see, such as JSON tags, is
// left to internal/testing/compat.
package apicheck
