package products

import (
	"archive/zip"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/delivery"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/wise/product"
)

// job is one set in the making.
type job struct {
	*Maker
	*config.Products
	set    api.ProductSet
	link   config.Link
	names  product.Names
	drafts drafts
	// frames counts all that were read, and lanes has the ids of the packets.
	frames uint64
	lanes  map[bus.ID]*laneSpan
}

// make writes the files of the set that order describes, and then the record
// that makes them one. It names a set that has no id. contact may be nil.
func (m *Maker) make(ctx context.Context, order api.ProductSet, contact *api.Contact) (set api.ProductSet, err error) {
	if order.Created, err = m.shelf.claimStamp(ctx, order.Spacecraft); err != nil {
		return set, err
	}
	order.Format, order.ID = format, cmp.Or(order.ID, order.Created.UTC().Format(stampLayout))
	craft := m.settings(order.Spacecraft)
	j := &job{Maker: m, Products: craft.Products, set: order, lanes: map[bus.ID]*laneSpan{}}
	if i := slices.IndexFunc(craft.Links, func(l config.Link) bool { return l.Name == order.Link }); i >= 0 {
		j.link = craft.Links[i]
	}
	j.names = product.Names{Prefix: j.Prefix, Facility: j.link.Contact.WithDefaults().Facility, Created: order.Created}
	if j.drafts.dir, err = os.MkdirTemp("", "perigee-products-"); err != nil {
		return set, err
	}
	defer os.RemoveAll(j.drafts.dir)
	for _, step := range []func(context.Context) error{j.writeFrames, j.writePackets, j.writeValues, j.writeAlarms, j.writeArchive, j.writeSummary, j.store} {
		if err := cmp.Or(step(ctx), j.drafts.flush()); err != nil {
			return set, err
		}
	}
	j.compareWith(contact)
	name := recordName(order.Spacecraft, setsFolder, order.ID)
	if err := m.shelf.put(ctx, name, j.set); err != nil {
		return set, err
	}
	// Another replica may have been first.
	if set, err = read[api.ProductSet](ctx, m.shelf, name); err == nil && set.Created == order.Created {
		m.report(ctx, madeEvent(&set))
	}
	return set, err
}

func madeEvent(set *api.ProductSet) *pb.Event {
	event := &pb.Event{
		Spacecraft: set.Spacecraft, Kind: "products.made", Author: set.Author, Details: map[string]string{"set": set.ID, "link": set.Link},
		Message: strings.Join(append([]string{fmt.Sprintf("product set %s has been made, with %d files", set.ID, len(set.Files))}, set.Notes...), "; "),
	}
	if len(set.Notes) > 0 {
		event.Severity = pb.Severity_SEVERITY_WARNING
	}
	return event
}

// handOn tidies a finished set, and queues it for delivery if that is wanted.
func (m *Maker) handOn(ctx context.Context, set *api.ProductSet) error {
	if err := m.shelf.sweep(ctx, set); err != nil || !set.Deliver {
		return err
	}
	var files []delivery.File
	for _, f := range set.Files {
		files = append(files, delivery.File{Name: f.Name, Size: f.Size})
	}
	return m.deliveries.Add(ctx, set.Spacecraft, set.ID, files)
}

func (j *job) notef(format string, args ...any) {
	const maxNotes = 100
	if note := fmt.Sprintf(format, args...); len(j.set.Notes) < maxNotes && !slices.Contains(j.set.Notes, note) {
		j.set.Notes = append(j.set.Notes, note)
	}
}

// compareWith notes what the link received, but the archive does not have.
func (j *job) compareWith(c *api.Contact) {
	if c == nil {
		return
	}
	if c.EndedBy == "kill" {
		j.notef("ingest was killed during the contact, so the pass may go on in another")
	}
	if j.link.Frames != nil && !j.link.PublishFrames {
		j.notef("there are no products of frames, as the link has publish_frames: false")
	} else if j.link.Frames != nil && j.frames < c.DataFrames {
		j.notef("the link received %d frames of data, but the archive has only %d frames", c.DataFrames, j.frames)
	}
	if lost := c.Losses["overflow_packets"]; lost > 0 {
		j.notef("%d packets were lost to a full spool", lost)
	}
}

func (j *job) writeArchive(ctx context.Context) error {
	members := j.drafts.all
	out := zip.NewWriter(j.drafts.add(j.names.Archive(), "HK_Data_Archive_File", false))
	for _, f := range members {
		if !f.housekeeping {
			continue
		}
		member, err := out.CreateHeader(&zip.FileHeader{Name: f.Name, Method: zip.Deflate, Modified: j.set.Created.UTC()})
		if err == nil {
			err = f.use(func(file *os.File) error {
				_, err := io.Copy(member, file)
				return err
			})
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return out.Close()
}

func (f *draft) use(read func(*os.File) error) error {
	file, err := os.Open(f.path())
	if err != nil {
		return err
	}
	defer file.Close()
	return read(file)
}

// writeSummary also puts the files in their order: the summary, then the rest by name.
func (j *job) writeSummary(context.Context) error {
	others := slices.SortedFunc(slices.Values(j.drafts.all), func(a, b *draft) int { return strings.Compare(a.Name, b.Name) })
	var lines []product.File
	for _, f := range others {
		lines = append(lines, product.File{Name: f.Name, Size: f.Size})
	}
	summary := j.drafts.add(j.names.Summary(), "HRP_File_Summary", false)
	j.drafts.all = append([]*draft{summary}, others...)
	return product.WriteSummary(summary, lines)
}

func (j *job) store(ctx context.Context) error {
	for _, f := range j.drafts.all {
		err := f.use(func(file *os.File) error {
			return j.shelf.CreateFrom(ctx, fileName(j.set.Spacecraft, j.set.ID, f.Name), file, f.Size)
		})
		if err != nil {
			return fmt.Errorf("storing %s: %w", f.Name, err)
		}
		j.set.Files = append(j.set.Files, f.ProductFile)
	}
	return nil
}
