package ingest

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
)

const ledgerVersion = 1

// ledger remembers which of a folder's files have been taken. Losing it costs
// only time, since a file that is taken again has the same ids.
type ledger struct {
	path    string
	files   map[string]stamp
	changed bool
}

type ledgerFile struct {
	Version int              `json:"version"`
	Files   map[string]stamp `json:"files"`
}

// stamp tells whether a file has changed.
type stamp struct {
	Size     int64 `json:"size"`
	Modified int64 `json:"modified"`
}

func stampOf(info fs.FileInfo) stamp { return stamp{info.Size(), info.ModTime().UnixNano()} }

// loadLedger starts afresh if the file is missing, cut or of another version.
func loadLedger(path string) (*ledger, error) {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	l := &ledger{path: path, files: map[string]stamp{}}
	var saved ledgerFile
	if json.Unmarshal(data, &saved) == nil && saved.Version == ledgerVersion {
		maps.Copy(l.files, saved.Files)
	}
	return l, nil
}

func (l *ledger) add(name string, taken stamp) { l.files[name], l.changed = taken, true }

func (l *ledger) keepOnly(present map[string]stamp) {
	for name := range l.files {
		if _, ok := present[name]; !ok {
			delete(l.files, name)
			l.changed = true
		}
	}
}

func (l *ledger) save() error {
	if !l.changed {
		return nil
	}
	data, _ := json.Marshal(ledgerFile{ledgerVersion, l.files})
	next := l.path + ".next"
	err := errors.Join(os.MkdirAll(filepath.Dir(l.path), 0o750), os.WriteFile(next, data, 0o640))
	if err == nil {
		err = os.Rename(next, l.path)
	}
	if err != nil {
		return fmt.Errorf("the list of files taken cannot be saved: %w", err)
	}
	l.changed = false
	return nil
}
