// Package files receives a spacecraft's files by CFDP, keeps them in the
// archive, and hands them out. docs/file-transfer.md describes it.
package files

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

const format = 1

// entry is what is stored of a transfer besides its bytes. Each change is a new revision, and the highest counts.
type entry struct {
	Format   int `json:"format"`
	Revision int `json:"revision"`
	api.ReceivedFile
	// Parts counts the objects that hold an incomplete file's bytes.
	Parts    int                `json:"parts"`
	Protocol cfdp.IncomingState `json:"protocol"`
	// Live says that a PDU came in real time, so that the sender may be listening.
	Live bool `json:"live"`
	// Offset is that of the last record that was taken, and Heard the latest receive time of any.
	Offset int64 `json:"offset"`
	Heard  int64 `json:"heard"`
	// Covered is how far all of the spacecraft's PDUs had been stored when this revision was, at Stored.
	Covered position `json:"covered"`
	Stored  int64    `json:"stored"`
	// Echo has the bytes that have come again since the Metadata PDU last did. If
	// what follows differs from this file, they were the start of another.
	Echo    []cfdp.Range `json:"echo,omitempty"`
	Echoing bool         `json:"echoing,omitempty"`
}

// position is a place in the log of PDUs: the next offset, and the latest receive time
// before it. The time tells the records of another Kafka log, whose offsets start again.
type position struct {
	Next  int64 `json:"next"`
	Heard int64 `json:"heard"`
}

// shelf is one spacecraft's files in the archive.
type shelf struct {
	store  objects.Store
	folder string
}

func newShelf(store objects.Store, spacecraft string) shelf {
	return shelf{store, "files/" + strings.ReplaceAll(url.PathEscape(spacecraft), ".", "%2E")}
}

func (s shelf) entryName(id string, revision int) string {
	return fmt.Sprintf("%s/index/%s.%08d.json", s.folder, id, revision)
}

func (s shelf) partName(id string, part int) string {
	return fmt.Sprintf("%s/parts/%s/%08d.pdus", s.folder, id, part)
}

func (s shelf) fileName(e *entry) string { return path.Join(s.folder, "complete", e.ID, e.Name) }

// index returns the ids, oldest first, and the name of each one's newest entry.
func (s shelf) index(ctx context.Context) (ids []string, newest map[string]string, err error) {
	names, err := s.store.List(ctx, s.folder+"/index")
	newest = map[string]string{}
	for _, name := range names {
		if id, _, _ := strings.Cut(path.Base(name), "."); strings.HasSuffix(name, ".json") {
			newest[id] = name
		}
	}
	return slices.Sorted(maps.Keys(newest)), newest, err
}

func (s shelf) read(ctx context.Context, name string) (*entry, error) {
	data, err := s.store.Read(ctx, name)
	if err != nil {
		return nil, err
	}
	e := &entry{}
	if err := json.Unmarshal(data, e); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if e.Format != format {
		return nil, fmt.Errorf("%s has format %d, and this Perigee reads %d", name, e.Format, format)
	}
	return e, nil
}

// commit stores the next revision. It fails if another writer has stored that one.
func (s shelf) commit(ctx context.Context, e *entry) error {
	e.Format, e.Revision = format, e.Revision+1
	data, err := json.Marshal(e)
	if err == nil {
		err = s.store.Create(ctx, s.entryName(e.ID, e.Revision), data)
	}
	if err != nil {
		return err
	}
	return s.store.Delete(ctx, s.entryName(e.ID, e.Revision-1))
}

// put stores an object that no entry names yet. One that is there was left by a kill.
func (s shelf) put(ctx context.Context, name string, data []byte) error {
	err := s.store.Create(ctx, name, data)
	if errors.Is(err, fs.ErrExist) {
		if err = s.store.Delete(ctx, name); err == nil {
			err = s.store.Create(ctx, name, data)
		}
	}
	return err
}

// open returns a transfer as it was stored.
func (s shelf) open(ctx context.Context, e *entry, options cfdp.ReceiveOptions) (*cfdp.Incoming, error) {
	if e.State == api.FileComplete {
		data, err := s.store.Read(ctx, s.fileName(e))
		if err == nil && digest(data) != e.SHA256 {
			err = fmt.Errorf("%s is %w: its SHA-256 has changed", s.fileName(e), errDamaged)
		}
		return cfdp.NewIncoming(e.Protocol, []cfdp.FileData{{Data: data}}, options), err
	}
	var held []cfdp.FileData
	for part := range e.Parts {
		data, err := s.store.Read(ctx, s.partName(e.ID, part))
		if err != nil {
			return nil, err
		}
		for ; len(data) > 0; data = data[cfdp.Length(data):] {
			pdu, err := cfdp.Parse(data)
			segment, ok := pdu.Body.(cfdp.FileData)
			if err != nil || !ok {
				return nil, fmt.Errorf("%s is %w: it must hold File Data PDUs", s.partName(e.ID, part), errDamaged)
			}
			held = append(held, segment)
		}
	}
	return cfdp.NewIncoming(e.Protocol, held, options), nil
}

var errDamaged = errors.New("damaged")

// content returns the bytes that are held of a file.
func (s shelf) content(ctx context.Context, e *entry) ([]cfdp.FileData, error) {
	in, err := s.open(ctx, e, cfdp.ReceiveOptions{})
	if err != nil {
		return nil, err
	}
	return in.Data(cfdp.Range{End: e.Size}), nil
}

// writeFilled writes a file with zeros in its holes, up to the last byte that came.
func writeFilled(w io.Writer, content []cfdp.FileData) error {
	zeros := make([]byte, 64<<10)
	var at uint64
	for _, segment := range content {
		for at < segment.Offset {
			n, err := w.Write(zeros[:min(uint64(len(zeros)), segment.Offset-at)])
			if at += uint64(n); err != nil {
				return err
			}
		}
		n, err := w.Write(segment.Data)
		if at += uint64(n); err != nil {
			return err
		}
	}
	return nil
}
