package files

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Extraction is what Extract found.
type Extraction struct {
	// Files have the names under which they were written.
	Files []api.ReceivedFile
	// Unread counts the PDUs that could not be read, and FirstUnread says why the first could not.
	Unread      int
	FirstUnread error
}

// Extract writes the files in a recording to a folder, with no service running.
// The recording has space packets, or else bare PDUs, back to back.
func Extract(ctx context.Context, recording io.Reader, packets bool, settings config.FileDownlink, folder string) (found Extraction, err error) {
	work, err := os.MkdirTemp("", "perigee-files-")
	if err != nil {
		return found, err
	}
	defer os.RemoveAll(work)
	b, err := openInbox(ctx, newShelf(objects.Folder(work), "recording"), &settings, 0)
	if err != nil {
		return found, err
	}
	if err := found.read(ctx, b, bufio.NewReaderSize(recording, 1<<17), packets); err != nil {
		return found, err
	}
	for _, t := range b.transfers {
		t.close()
	}
	if err := b.save(ctx); err != nil {
		return found, err
	}
	ids, newest, err := b.shelf.index(ctx)
	if err != nil {
		return found, err
	}
	for _, id := range ids {
		e, err := b.shelf.read(ctx, newest[id])
		if err == nil {
			err = export(ctx, b.shelf, e, folder)
		}
		if err != nil {
			return found, err
		}
		found.Files = append(found.Files, e.ReceivedFile)
	}
	return found, nil
}

func (x *Extraction) read(ctx context.Context, b *inbox, in *bufio.Reader, packets bool) error {
	const saveBytes = 32 << 20
	lengthOf, now := cfdp.Length, tai.Now()
	if packets {
		lengthOf = packet.Length
	}
	for offset, saved := int64(0), int64(0); ctx.Err() == nil; {
		unit, err := in.Peek(packet.HeaderLength) // no PDU is shorter
		if err == nil {
			unit, err = in.Peek(lengthOf(unit))
		}
		if errors.Is(err, io.EOF) {
			if len(unit) > 0 {
				x.skip(offset, errors.New("the recording is cut short"))
			}
			return nil
		} else if err != nil {
			return err
		}
		data, carries := unit, true
		if packets {
			data, carries = b.settings.PDU(unit)
		}
		if carries {
			if pdu, err := cfdp.Parse(data); err != nil {
				x.skip(offset, err)
			} else if !pdu.TowardSender {
				if err := b.receive(ctx, arrival{PDU: pdu, at: now + tai.Time(offset), offset: offset}); err != nil {
					return err
				}
			}
		}
		_, _ = in.Discard(len(unit)) // they are buffered
		if offset += int64(len(unit)); offset-saved > saveBytes || len(b.transfers) > 2*b.window() {
			if err := b.save(ctx); err != nil {
				return err
			}
			b.release()
			saved, b.events = offset, nil
		}
	}
	return context.Cause(ctx)
}

func (x *Extraction) skip(offset int64, cause error) {
	if x.Unread++; x.FirstUnread == nil {
		x.FirstUnread = fmt.Errorf("at byte %d: %w", offset, cause)
	}
}

// export writes a file under a name that is free, and beside an incomplete one its description.
func export(ctx context.Context, s shelf, e *entry, folder string) error {
	content, err := s.content(ctx, e)
	if err == nil {
		err = os.MkdirAll(folder, 0o755)
	}
	if err != nil {
		return err
	}
	file, err := CreateLocal(folder, e.ReceivedFile)
	if err != nil {
		return err
	}
	for _, segment := range content {
		if err == nil {
			_, err = file.WriteAt(segment.Data, int64(segment.Offset))
		}
	}
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	if e.Name = filepath.Base(file.Name()); e.State == api.FileComplete {
		return nil
	}
	notes, err := createFree(folder, e.Name, ".json")
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(notes).Encode(e.ReceivedFile), notes.Close())
}

// CreateLocal makes a new file in a folder for a received one. The name of one that is not complete ends in ".incomplete".
func CreateLocal(folder string, f api.ReceivedFile) (*os.File, error) {
	name, suffix := SafeName(f.Name), ".incomplete"
	if name == "" {
		name = "file"
	}
	if f.State == api.FileComplete {
		suffix = ""
	}
	return createFree(folder, name, suffix)
}

// createFree numbers a name that is taken. It neither replaces a file nor follows a link.
func createFree(folder, name, suffix string) (*os.File, error) {
	for n, free := 2, name; ; n++ {
		file, err := os.OpenFile(filepath.Join(folder, free+suffix), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if !errors.Is(err, fs.ErrExist) {
			return file, err
		}
		free = fmt.Sprintf("%s~%d", name, n)
	}
}
