// Release builds the archives of a release, and their checksums:
//
//	go -C tools run ./release [-out DIR] [TARGET...]
//
// It builds a fresh clone of the commit that is checked out, so the archives
// depend on that commit, its tag and the Go release alone.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	out := flag.String("out", "dist", "a new or empty `folder` for the archives, from the repository's root")
	flag.Usage = func() {
		log.Printf("usage: release [-out DIR] [TARGET...]\ntargets (default all): %s", targetNames())
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := release(".", *out, flag.Args()); err != nil {
		log.Fatal("release: ", err)
	}
}

// release builds the repository that contains dir.
func release(dir, out string, names []string) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	root, err := run(dir, nil, "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return err
	}
	if !filepath.IsAbs(out) {
		out = filepath.Join(root, out)
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	if old, _ := os.ReadDir(out); len(old) > 0 {
		return fmt.Errorf("%s is not empty, and a release must not mix with another", out)
	}
	work, err := os.MkdirTemp("", "sojourn-release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	source := filepath.Join(work, "source")
	if _, err := run(work, nil, "git", "clone", "--quiet", "--config", "core.autocrlf=false", root, source); err != nil {
		return err
	}

	var sums strings.Builder
	for _, t := range chosen {
		log.Print("building ", t.name)
		name, archive, err := t.build(source, filepath.Join(work, t.name))
		if err != nil {
			return fmt.Errorf("%s: %w", t.name, err)
		}
		if t.library {
			continue
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o644); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	fmt.Print(sums.String())
	// Last, so that only a whole release has it.
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()), 0o644)
}

func choose(names []string) ([]target, error) {
	for _, name := range names {
		if !slices.ContainsFunc(targets, func(t target) bool { return t.name == name }) {
			return nil, fmt.Errorf("there is no target %q; the targets are %s", name, targetNames())
		}
	}
	return slices.DeleteFunc(slices.Clone(targets), func(t target) bool {
		return len(names) > 0 && !slices.Contains(names, t.name)
	}), nil
}

func targetNames() string {
	var names []string
	for _, t := range targets {
		names = append(names, t.name)
	}
	return strings.Join(names, " ")
}
