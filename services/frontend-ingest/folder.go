package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// folder watches a folder by polling, which also works on network drives. It
// only ever reads the files.
type folder struct {
	*source
	ledger *ledger
	// seen holds each file that is not yet taken, and since when it has not changed.
	seen map[string]sighting
}

type sighting struct {
	stamp
	since time.Time
}

func (s *source) openFolder() (func(context.Context), error) {
	config := &s.craft.service.config
	ledger, err := loadLedger(filepath.Join(config.Dir, "folders", s.craft.Name, s.Name+".json"))
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(s.Folder, 0o750); err != nil {
		return nil, err
	}
	f := &folder{source: s, ledger: ledger, seen: map[string]sighting{}}
	return func(ctx context.Context) {
		for pause(ctx, config.Settle/4) {
			if err := errors.Join(f.scan(ctx), ledger.save()); ctx.Err() == nil {
				s.setProblem(err)
			}
		}
	}, nil
}

// isPartial knows the names that copying tools give a file until it is whole.
func isPartial(name string) bool {
	endings := []string{".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload"}
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") || slices.Contains(endings, strings.ToLower(filepath.Ext(name)))
}

// scan takes the files that have settled, oldest first.
func (f *folder) scan(ctx context.Context) error {
	entries, err := os.ReadDir(f.Folder)
	if err != nil {
		return err
	}
	present, waiting := map[string]stamp{}, map[string]sighting{}
	var settled []string
	for _, entry := range entries {
		name := entry.Name()
		info, err := os.Stat(filepath.Join(f.Folder, name))
		if err != nil || !info.Mode().IsRegular() || info.Size() == 0 || isPartial(name) {
			continue
		}
		now := stampOf(info)
		if present[name] = now; f.ledger.files[name] == now {
			continue
		}
		last := f.seen[name]
		if last.stamp != now {
			last = sighting{now, time.Now()}
		}
		if waiting[name] = last; time.Since(last.since) >= f.craft.service.config.Settle {
			settled = append(settled, name)
		}
	}
	f.seen = waiting
	f.ledger.keepOnly(present)

	slices.SortStableFunc(settled, func(a, b string) int { return cmp.Compare(present[a].Modified, present[b].Modified) })
	var errs []error
	for _, name := range settled {
		if ctx.Err() != nil {
			break
		}
		errs = append(errs, f.take(ctx, name, present[name]))
	}
	return errors.Join(errs...)
}

// take leaves a file for the next scan if it returns an error.
func (f *folder) take(ctx context.Context, name string, settled stamp) error {
	content, err := os.Open(filepath.Join(f.Folder, name))
	if err != nil {
		return err
	}
	defer content.Close()
	if info, err := content.Stat(); err != nil || stampOf(info) != settled || isOpenForWriting(content) {
		return err
	}
	found := &file{name: name, content: content, size: settled.Size, settings: f.Link}
	switch format := f.format.Load(); {
	case format != nil:
		found.readAsStream(format)
	case f.Frames != nil:
		found.readAsFrames(*f.Frames, "by the link's settings")
	default:
		found.readAsPackets(f.Prefix)
	}
	if _, err := f.takeFile(ctx, found); isRefusal(err) {
		f.events.raise(fileRefused, err.Error)
	} else if err != nil {
		return err
	}
	if before, again := f.ledger.files[name]; again && before.Size != settled.Size {
		f.events.raise(fileChanged, func() string {
			return fmt.Sprintf("%q was taken at %d bytes, and again from its start at %d", name, before.Size, settled.Size)
		})
	}
	f.ledger.add(name, settled)
	return nil
}
