// Package cdl reads choreographies: W3C WS-CDL 1.0, and a YAML spelling of the same tree.
package cdl
