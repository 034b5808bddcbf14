package main

import (
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"time"
)

type target struct {
	name, os, arch string
	ldflags        string
	// A library is compiled and not linked, for which iOS needs Xcode.
	library bool
}

var targets = []target{
	{name: "linux-amd64", os: "linux", arch: "amd64"},
	{name: "linux-arm64", os: "linux", arch: "arm64"},
	{name: "linux-armv7", os: "linux", arch: "arm"},
	// On Android, libp2p lists interfaces through a library that reaches into package net.
	{name: "android-arm64", os: "android", arch: "arm64", ldflags: "-checklinkname=0"},
	{name: "darwin-arm64", os: "darwin", arch: "arm64"},
	{name: "darwin-amd64", os: "darwin", arch: "amd64"},
	{name: "windows-amd64", os: "windows", arch: "amd64"},
	{name: "ios-arm64", os: "ios", arch: "arm64", library: true},
}

// env overrides the builder's settings that would change the output. GOFLAGS
// has a value because an empty one yields to "go env -w".
func (t target) env() []string {
	return []string{
		"GOOS=" + t.os, "GOARCH=" + t.arch, "GOAMD64=v1", "GOARM64=v8.0", "GOARM=7",
		"CGO_ENABLED=0", "GOFLAGS=-mod=readonly", "GOWORK=off", "GOFIPS140=off",
	}
}

// build returns the target's archive, or nothing for a library.
func (t target) build(source, binary string) (name string, archive []byte, err error) {
	if t.library {
		_, err = run(source, t.env(), "go", "build", "-trimpath", "./node/mobile")
		return "", nil, err
	}
	_, err = run(source, t.env(), "go", "build", "-trimpath", "-buildvcs=true", "-ldflags=-s -w "+t.ldflags, "-o", binary, "./cmd/sojourn")
	if err != nil {
		return "", nil, err
	}
	version, committed, err := stampOf(binary)
	if err != nil {
		return "", nil, err
	}
	notices, err := t.notices(source)
	if err != nil {
		return "", nil, err
	}
	noticesPath := binary + "." + noticesFile
	if err := os.WriteFile(noticesPath, notices, 0o644); err != nil {
		return "", nil, err
	}

	program, extras, pack, suffix := "sojourn", []string{"LICENSE", "README.md"}, tarball, ".tar.gz"
	switch t.os {
	case "linux":
		extras = append(extras, "tools/release/sojourn.service")
	case "windows":
		program, pack, suffix = "sojourn.exe", zipped, ".zip"
	}
	name = "sojourn-" + version + "-" + t.name
	files := []file{{path.Join(name, program), binary, 0o755}, {path.Join(name, noticesFile), noticesPath, 0o644}}
	for _, extra := range extras {
		files = append(files, file{path.Join(name, path.Base(extra)), filepath.Join(source, extra), 0o644})
	}
	archive, err = pack(files, committed)
	return name + suffix, archive, err
}

// stampOf reads what Go has stamped on a binary, which is also what "sojourn
// version" prints: the commit's tag, or else a version made of its time and hash.
func stampOf(binary string) (version string, committed time.Time, err error) {
	info, err := buildinfo.ReadFile(binary)
	if err != nil {
		return "", committed, err
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.time" && strings.HasPrefix(info.Main.Version, "v") {
			committed, err = time.Parse(time.RFC3339, setting.Value)
			return info.Main.Version, committed, err
		}
	}
	return "", committed, fmt.Errorf("the binary has no version from git, only %q", info.Main.Version)
}

func run(dir string, env []string, argv ...string) (stdout string, err error) {
	var stderr strings.Builder
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", strings.Join(argv, " "), err, stderr.String())
	}
	return strings.TrimSpace(string(out)), nil
}
