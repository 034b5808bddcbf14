package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const noticesFile = "THIRD_PARTY_NOTICES"

const noticesHead = `Sojourn's binary holds code of the Go project and of the modules below, under
these terms. "go mod download MODULE@VERSION" fetches the source of a module.
`

var (
	licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|unlicense|copying|copyright)([-._]|$)`)
	noticeName  = regexp.MustCompile(`(?i)^(notice|patents)([-._]|$)`)
)

// notices returns the licences of all that is linked into the target's binary.
// A module without one stops the release.
func (t target) notices(source string) ([]byte, error) {
	goroot, err := run(source, t.env(), "go", "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	const format = "{{if and .Module (not .Module.Main)}}{{.Module.Path}}@{{.Module.Version}}\t{{.Module.Dir}}\t{{.Dir}}{{end}}"
	packages, err := run(source, t.env(), "go", "list", "-deps", "-f", format, "./cmd/sojourn")
	if err != nil {
		return nil, err
	}
	// A package may have terms of its own, so each folder up to its module's counts.
	roots, folders := map[string]string{"Go": goroot}, map[string][]string{}
	for line := range strings.Lines(packages) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		module, root := fields[0], fields[1]
		roots[module] = root
		for dir := fields[2]; len(dir) > len(root); dir = filepath.Dir(dir) {
			folders[module] = append(folders[module], dir)
		}
	}
	text := []byte(noticesHead)
	for _, module := range slices.Sorted(maps.Keys(roots)) {
		terms, err := termsOf(module, roots[module], folders[module])
		if err != nil {
			return nil, err
		}
		text = append(text, terms...)
	}
	return text, nil
}

func termsOf(module, root string, folders []string) (text []byte, _ error) {
	licensed := false
	for _, dir := range slices.Compact(slices.Sorted(slices.Values(append(folders, root)))) {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			name := entry.Name()
			if entry.IsDir() || filepath.Ext(name) == ".go" || !licenceName.MatchString(name) && !noticeName.MatchString(name) {
				continue
			}
			terms, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				return nil, err
			}
			licensed = licensed || licenceName.MatchString(name)
			text = fmt.Appendf(text, "\n==== %s%s/%s\n\n%s\n", module, filepath.ToSlash(dir[len(root):]), name, terms)
		}
	}
	if !licensed {
		return nil, fmt.Errorf("%s has no licence file", module)
	}
	return text, nil
}
