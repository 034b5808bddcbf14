package node

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

func sound(code, format string, args ...any) Finding {
	return Finding{Level: localapi.LevelOK, Code: code, Message: fmt.Sprintf(format, args...)}
}

func warning(code, advice, format string, args ...any) Finding {
	return Finding{Level: localapi.LevelWarning, Code: code, Message: fmt.Sprintf(format, args...), Advice: advice}
}

func problem(code, advice, format string, args ...any) Finding {
	return Finding{Level: localapi.LevelProblem, Code: code, Message: fmt.Sprintf(format, args...), Advice: advice}
}

// Diagnose examines a home folder, whether or not its peer is running, and
// changes nothing in it. Given the name or id of another peer, it finds out why
// that is out of reach. Given none, it checks the whole store instead.
func Diagnose(ctx context.Context, home, peer string) ([]Finding, error) {
	if _, err := os.ReadDir(home); err != nil {
		return []Finding{problem("no-home", `check --home and $SOJOURN_HOME; "sojourn peer" makes a new home`, "%v", err)}, nil
	}
	config, err := LoadConfig(home)
	findings := []Finding{sound("config", "the configuration is valid")}
	if err != nil {
		findings[0] = problem("config", "correct it: a peer neither starts nor reloads with it", "%v", err)
	} else if hasEmptyConfig(home) {
		findings[0] = warning("config", "restore it, or delete it if the defaults are meant", configIsEmpty)
	} else if len(config.warnings) > 0 {
		findings[0] = warning("config", "see to it that it says what is meant", "%v", fileError{configFile, config.warnings})
	}
	id, identity := checkIdentity(home)
	findings = append(append(findings, identity), checkPermissions(home)...)
	findings = append(findings, checkDisk(home))

	var answer localapi.Diagnosis
	client, err := localapi.NewClient(home)
	if err == nil {
		defer client.Close()
		path := "/self/diagnosis"
		if peer != "" {
			path = "/peers/" + strings.ReplaceAll(url.PathEscape(peer), ".", "%2E") + "/diagnosis"
		}
		err = client.Do(ctx, http.MethodGet, path, nil, &answer)
	}
	switch {
	case err == nil:
		return append(append(findings, sound("running", "the peer is running")), answer.Findings...), nil
	case errors.Is(err, localapi.ErrNoPeer), errors.As(err, new(*fs.PathError)):
		return append(findings, checkStopped(ctx, filepath.Join(home, storeFile), id, config, peer != "")...), ctx.Err()
	}
	return nil, err
}

func checkIdentity(home string) (id string, _ Finding) {
	path := filepath.Join(home, identityFile)
	if hasLostKey(home) {
		return "", problem("identity", keyIsLostAdvice, "%s %s", path, keyIsLost)
	} else if !exists(path) {
		return "", sound("identity", "there is no identity yet; the first start makes one")
	}
	identity, err := p2p.LoadIdentity(path)
	if err != nil {
		return "", problem("identity", "the peer cannot start until its key can be read", "%v", err)
	}
	return identity.ID(), sound("identity", "the identity is %s", identity.ID())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func checkPermissions(home string) (findings []Finding) {
	if runtime.GOOS == "windows" { // whose modes say nothing of other users
		return nil
	}
	for _, file := range []struct {
		name    string
		barred  fs.FileMode
		risk    string
		mending string
	}{
		{"", 0o022, "replace the files in", "go-w"},
		{configFile, 0o022, "change the commands in", "go-w"},
		{identityFile, 0o066, "read or change", "600"},
		{localapi.TokenFile, 0o066, "read or change", "600"},
		{storeFile, 0o066, "read or change", "600"},
	} {
		path := filepath.Join(home, file.name)
		if info, err := os.Stat(path); err == nil && info.Mode()&file.barred != 0 {
			findings = append(findings, warning("permissions", "chmod "+file.mending+" "+path, "mode %04o lets other users %s %s", info.Mode().Perm(), file.risk, path))
		}
	}
	if findings == nil {
		return []Finding{sound("permissions", "the key, the token and the store are private")}
	}
	return findings
}

// lowDisk is a few of the steps in which a large store grows.
const lowDisk = 64 << 20

func checkDisk(home string) Finding {
	switch room, err := store.DiskRoom(home); {
	case err != nil:
		return warning("disk", "look for yourself", "the room on the disk is unknown: %v", err)
	case room < lowDisk:
		return warning("disk", "make room: on a full disk processes pause, and requests are refused", "the disk has only %s free", byteSize(int64(room)))
	default:
		return sound("disk", "the disk has %s free", byteSize(int64(room)))
	}
}

func byteSize(bytes int64) string {
	size, unit := float64(bytes)/1024, 0
	for ; size >= 1024 && unit < 3; unit++ {
		size /= 1024
	}
	return fmt.Sprintf("%.1f %ciB", size, "KMGT"[unit])
}

// checkStopped goes on where no API answers. A question about another peer needs one.
func checkStopped(ctx context.Context, path, id string, config Config, needsAPI bool) []Finding {
	report := warning
	if needsAPI {
		report = problem
	}
	stopped := report("stopped", `start it with "sojourn peer"`, "the peer is not running")
	db, err := store.OpenReadOnly(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && mayHaveLostStore(filepath.Dir(path)):
		return []Finding{stopped, warning("store-missing", adviceOnMissingStore, storeMayBeLost)}
	case errors.Is(err, fs.ErrNotExist):
		return []Finding{stopped}
	case errors.Is(err, ErrLocked) && config.API == NoAPI:
		return []Finding{report("no-api", `stop it to have its store checked, or take "api: off" out of peer.yaml and restart it`, "the peer is running with its API off")}
	case errors.Is(err, ErrLocked):
		return []Finding{problem("no-api", "if the disk is full, make room; else, if it is not just starting, restart it, which writes "+localapi.AddressFile+" and "+localapi.TokenFile+" anew",
			"a program has the store open, but no API answers for this home")}
	case err != nil:
		return []Finding{stopped, storeProblem(err)}
	}
	defer db.Close()
	if needsAPI {
		return []Finding{stopped}
	}
	return slices.Concat([]Finding{stopped}, checkWritable(path), checkStore(ctx, db, id, config.Limits))
}

// checkWritable opens the file of a stopped peer as its start would, and writes nothing.
func checkWritable(path string) []Finding {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return []Finding{problem("store-unwritable", "run this as the user who runs the peer, and let that user write the file", "the peer could not write its store: %v", err)}
	}
	_ = file.Close()
	return nil
}

func checkStore(ctx context.Context, db *store.DB, id string, limits Limits) []Finding {
	var owner, backup string
	var format int
	survey, err := db.Check(ctx)
	if err == nil {
		err = db.View(func(tx *store.Tx) error {
			owner, backup, format = string(tx.Get(keyOwner)), batch.BackupTime(tx), tx.Format()
			return nil
		})
	}
	if err != nil {
		return []Finding{storeProblem(err)}
	}
	findings := []Finding{sound("store", "the store is sound: every page, and %d records in %s", survey.Records, byteSize(survey.UsedBytes))}
	// An archive that was unpacked over a home is behind too, and has its own finding.
	if recovery := db.Recovery(); recovery != store.Intact && backup == "" {
		findings[0] = describeRecovery(recovery, db.Behind(), survey)
	}
	if format < store.Format {
		findings = append(findings, sound("store-older", "the store has format %d; the next start migrates it to format %d, which earlier releases cannot open", format, store.Format))
	}
	if owner != "" && id != "" && owner != id {
		findings = append(findings, problem("store-owner", "restore that peer's "+identityFile+", or move the store away to start afresh", "the store belongs to the peer %s", owner))
	}
	if backup != "" {
		findings = append(findings, warning("store-backup", `start it only if the original is gone for good; "sojourn status" and "sojourn transactions" then show what to resolve`,
			"this is a backup made at %s: its branches and undecided transactions will be held, since they may have gone on after that", backup))
	}
	if bound := store.Bound(limits.StoreBytes); bound > 0 && survey.UsedBytes > bound/20*9 {
		findings = append(findings, warning("store-limit", "raise the limit or shorten the retention, and restart",
			"%d%% of the limit storeBytes is in use, and submissions are refused from 50%%", 100*survey.UsedBytes/bound))
	}
	return findings
}

// describeRecovery takes the place of the finding that the store is sound, until
// the peer starts again. A loss is a problem only while it can still be averted.
func describeRecovery(recovery store.Recovery, behind bool, survey store.Survey) Finding {
	found := fmt.Sprintf("%s. It has %d records, and its other pages pass the check", recovery, survey.Records)
	switch {
	case behind:
		return problem("store-behind", "put the later file back if there is one; else start the peer, which holds its branches as after a restore", "%s", found)
	case recovery == store.RolledBack:
		return warning("store-behind", `check the disk; "sojourn status" and "sojourn transactions" show what to resolve, as after a restore`, "%s", found)
	case recovery == store.Recreated:
		return warning("store-missing", "if that was not meant, stop the peer and restore a backup", "%s", recovery)
	}
	return warning("store-header", "unless the power has failed, check the disk", "%s", found)
}

const adviceOnMissingStore = "put " + storeFile + " back or restore a backup; otherwise the peer starts with an empty store"

func storeProblem(err error) Finding {
	switch {
	case errors.Is(err, store.ErrMissing):
		return problem("store-missing", adviceOnMissingStore, "%v", err)
	case errors.Is(err, store.ErrMendable):
		return problem("store-header", "start the peer, and check the disk", "%v", err)
	case errors.Is(err, ErrDamaged):
		return problem("store-damaged", "stop the peer, keep a copy of the file, and check the disk; then restore a backup, or move the file away to start afresh", "%v", err)
	case errors.Is(err, store.ErrNewer):
		return problem("store-newer", "run that release or a later one", "%v", err)
	}
	return problem("store-unreadable", "run this as the user who runs the peer, and check the disk", "%v", err)
}
