package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path"
	"slices"
	"strconv"
	"strings"
)

// notesFolder says when each file was retired.
const notesFolder = retiredFolder + "/notes"

type retirement struct {
	Format int      `json:"format"`
	Files  []string `json:"files"`
}

// retire takes files that no commit lists out of other tools' sight. Queries that began earlier still find them.
func (s *Store) retire(ctx context.Context, names []string) error {
	if len(names) == 0 {
		return nil
	}
	note, err := json.Marshal(retirement{formatVersion, names})
	if err != nil {
		return err
	}
	if err := s.objects.Create(ctx, fmt.Sprintf("%s/%d-%016x.json", notesFolder, s.now().Unix(), rand.Uint64()), note); err != nil {
		return err
	}
	for _, name := range names {
		data, err := s.objects.Read(ctx, name)
		if errors.Is(err, fs.ErrNotExist) {
			continue // another process was first
		}
		if err == nil {
			err = s.objects.Create(ctx, retiredName(name), data)
		}
		if err == nil || errors.Is(err, fs.ErrExist) {
			err = s.objects.Delete(ctx, name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// stamp returns the Unix time that starts the name of a note or of a staging folder.
func stamp(name string) (seconds int64, ok bool) {
	text, _, _ := strings.Cut(path.Base(name), "-")
	seconds, err := strconv.ParseInt(text, 10, 64)
	return seconds, err == nil
}

// mergedNumber returns the upkeep commit that a merged file was written for, or 0.
func mergedNumber(name string) uint64 {
	if base, merged := strings.CutPrefix(path.Base(name), mergedPrefix); merged && path.Ext(name) == ".parquet" {
		return numberOf(base)
	}
	return 0
}

// listData lists every object in the folders that hold Parquet files in use.
func (s *Store) listData(ctx context.Context) (names []string, err error) {
	for _, folder := range slices.Concat(Kinds, []Kind{copiesFolder, stagedFolder}) {
		found, err := s.objects.List(ctx, string(folder))
		if err != nil {
			return nil, err
		}
		names = append(names, found...)
	}
	return names, nil
}

// sweep clears away what a kill has left, and the retired files that nothing can still need.
func (s *Store) sweep(ctx context.Context) error {
	horizon, err := s.horizon(ctx)
	if err != nil {
		return err
	}
	// The files are listed before the log is read, so that none of them can be in a commit that is missed.
	names, err := s.listData(ctx)
	if err != nil {
		return err
	}
	p, err := s.picture(ctx, Kinds, false)
	if err != nil {
		return err
	}
	listed := map[string]bool{}
	for _, f := range p.files {
		listed[f.Name] = true
	}
	var dead []string
	fence := false
	for _, name := range names {
		parts, number := strings.SplitN(name, "/", 3), mergedNumber(name)
		switch {
		case listed[name] || len(parts) < 3:
		case parts[0] == stagedFolder:
			committed := slices.ContainsFunc(p.upkeep.ledger.Replaced, func(r replaced) bool { return r.Name == path.Dir(name) })
			if began, ok := stamp(parts[1]); ok && (committed || began < horizon.Unix()) {
				dead = append(dead, name)
			}
		case number > p.upkeep.number+1 || number > 0 && p.upkeep.number == 0:
			return fmt.Errorf("%s is newer than %s; restore that log", name, upkeepLog.logFolder())
		case number > 0:
			dead, fence = append(dead, name), fence || number > p.upkeep.number
		case path.Ext(name) == ".partial" && (parts[0] == copiesFolder || parts[1] == reprocessed):
			dead = append(dead, name) // a shard's owner sees to those in its folder
		case path.Ext(name) == ".parquet" && 0 < numberOf(name) && numberOf(name) <= p.upkeep.ledger.Adopted[parts[0]+"/"+parts[1]]:
			dead = append(dead, name)
		}
	}
	// If the writer is still alive, an empty commit makes sure that it cannot list what goes here.
	if fence {
		if _, err := s.writeCommit(ctx, upkeepLog, p.upkeep, commit{}); err != nil {
			return err
		}
	}
	if err := s.retire(ctx, dead); err != nil {
		return err
	}
	return s.purge(ctx, horizon.Unix())
}

// purge deletes the files that were retired before a Unix time.
func (s *Store) purge(ctx context.Context, before int64) error {
	notes, err := s.objects.List(ctx, notesFolder)
	if err != nil {
		return err
	}
	for _, name := range notes {
		if retired, ok := stamp(name); !ok || retired >= before || path.Ext(name) != ".json" {
			continue
		}
		var note retirement
		if err := s.readJSON(ctx, name, &note, &note.Format); err != nil {
			return err
		}
		for _, file := range note.Files {
			if !fs.ValidPath(file) {
				return fmt.Errorf("%s is damaged: it names %q", name, file)
			}
			if err := s.objects.Delete(ctx, retiredName(file)); err != nil {
				return err
			}
		}
		if err := s.objects.Delete(ctx, name); err != nil {
			return err
		}
	}
	return nil
}
