// Package spool is a first-in, first-out queue of blocks on disk. It survives a
// kill at any point: a block is either read back whole or reported as damaged.
// The format is in docs/ingest.md.
package spool

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
)

const (
	suffix      = ".spool"
	asideSuffix = ".unreadable"
	// segmentSize is the size at which a file takes no further block.
	segmentSize = 4 << 20
)

// ErrFull means that a block would take the spool past its limit.
var ErrFull = errors.New("the spool is full")

// Spool is one queue, in a folder of its own. It has one reader.
type Spool struct {
	dir   string
	limit int64

	mu       sync.Mutex
	segments []segment // oldest first
	next     uint64
	size     int64
	active   *os.File // the last segment, while it takes blocks
	unsynced []string
}

type segment struct {
	path string
	size int64
}

// Open opens the spool in dir, which may hold up to limit bytes. The folder is
// made by the first Append.
func Open(dir string, limit int64) (*Spool, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	s := &Spool{dir: dir, limit: limit}
	for _, entry := range entries {
		name, aside := strings.CutSuffix(entry.Name(), asideSuffix)
		digits, ours := strings.CutSuffix(name, suffix)
		number, err := strconv.ParseUint(digits, 16, 64)
		if !ours || err != nil {
			continue
		}
		// A file that was set aside keeps its number, so that it can be put back.
		if s.next = number + 1; aside {
			continue
		}
		var size int64
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); err == nil { // else Oldest will say what is wrong
			size = info.Size()
		}
		s.segments = append(s.segments, segment{path, size})
		s.size += size
	}
	return s, nil
}

// Size returns the bytes on disk. It is 0 only if there is nothing to read.
func (s *Spool) Size() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.segments) > 0 {
		return max(s.size, 1)
	}
	return 0
}

// Append adds a block. It then survives a kill, and after Sync a power cut.
func (s *Spool) Append(block []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.size+int64(fileHeaderLength+blockHeaderLength+len(block)) > s.limit {
		return ErrFull
	}
	var header []byte
	if s.active == nil {
		if err := s.startSegment(); err != nil {
			return err
		}
	}
	last := &s.segments[len(s.segments)-1]
	if last.size == 0 {
		header = fileHeader()
	}
	header = appendBlockHeader(header, block)
	_, err := s.active.WriteAt(header, last.size)
	if err == nil {
		_, err = s.active.WriteAt(block, last.size+int64(len(header)))
	}
	if err != nil {
		return errors.Join(err, s.active.Truncate(last.size))
	}
	written := int64(len(header) + len(block))
	last.size += written
	s.size += written
	if n := len(s.unsynced); n == 0 || s.unsynced[n-1] != last.path {
		s.unsynced = append(s.unsynced, last.path)
	}
	if last.size >= segmentSize {
		return s.seal()
	}
	return nil
}

func (s *Spool) startSegment() error {
	if err := os.MkdirAll(s.dir, 0o750); err != nil {
		return err
	}
	path := filepath.Join(s.dir, fmt.Sprintf("%016x%s", s.next, suffix))
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
	if err != nil {
		return err
	}
	s.active = file
	s.next++
	s.segments = append(s.segments, segment{path: path})
	return nil
}

func (s *Spool) seal() error {
	if s.active == nil {
		return nil
	}
	file := s.active
	s.active = nil
	return file.Close()
}

// Sync puts all blocks on stable storage. It does not hold up Append.
func (s *Spool) Sync() error {
	s.mu.Lock()
	paths := s.unsynced
	s.unsynced = nil
	s.mu.Unlock()
	if len(paths) == 0 {
		return nil
	}
	var errs []error
	for _, path := range append(paths, s.dir) {
		file, err := os.Open(path)
		if err == nil {
			err = errors.Join(file.Sync(), file.Close())
		}
		if !errors.Is(err, fs.ErrNotExist) {
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}

// Oldest returns the blocks of the oldest file, which stays until Remove or
// SetAside. The spool must not be empty. Path is set even after an error.
func (s *Spool) Oldest() (Contents, error) {
	s.mu.Lock()
	oldest := s.segments[0]
	var err error
	if len(s.segments) == 1 {
		err = s.seal()
	}
	s.mu.Unlock()
	if err != nil {
		return Contents{Path: oldest.path}, err
	}
	data, err := os.ReadFile(oldest.path)
	if err == nil {
		err = checkVersion(data)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Contents{Path: oldest.path}, err
	}
	contents := parseSegment(data)
	contents.Path = oldest.path
	contents.Damaged += max(oldest.size-int64(len(data)), 0)
	return contents, nil
}

// Remove deletes the file that Oldest returned. If that fails the queue moves
// on all the same, and the file is read again after the next Open.
func (s *Spool) Remove() error {
	if err := os.Remove(s.shift().path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// SetAside is Remove, but keeps the file under a name that Open passes over.
func (s *Spool) SetAside() (path string, size int64, err error) {
	oldest := s.shift()
	path = oldest.path + asideSuffix
	return path, oldest.size, os.Rename(oldest.path, path)
}

func (s *Spool) shift() segment {
	s.mu.Lock()
	defer s.mu.Unlock()
	oldest := s.segments[0]
	s.segments = s.segments[1:]
	s.size -= oldest.size
	return oldest
}

// Close syncs the spool and closes it.
func (s *Spool) Close() error {
	s.mu.Lock()
	err := s.seal()
	s.mu.Unlock()
	return errors.Join(err, s.Sync())
}
