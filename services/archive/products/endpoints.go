package products

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/delivery"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Routes adds the routes contacts and products.
func (m *Maker) Routes(router *api.Router) {
	const prefix = " /api/v1/spacecraft/{spacecraft}/"
	api.Handle(router, "GET"+prefix+"contacts", api.Viewer, readAddress, m.listContacts)
	api.Handle(router, "GET"+prefix+"products", api.Viewer, readAddress, m.listSets)
	api.Handle(router, "POST"+prefix+"products", api.Operator, api.DecodeChange[api.ProductRequest], m.request)
	api.Handle(router, "GET"+prefix+"products/{set}", api.Viewer, readAddress, m.showSet)
	api.Handle(router, "GET"+prefix+"products/{set}/{file}", api.Viewer, readAddress, m.download)
}

type address struct{ spacecraft, set, file string }

func readAddress(r *http.Request) (address, error) {
	return address{r.PathValue("spacecraft"), r.PathValue("set"), r.PathValue("file")}, nil
}

func (m *Maker) checkSpacecraft(ctx context.Context, name string) error {
	if !plainName.MatchString(name) {
		return api.Errorf(http.StatusNotFound, "there is no spacecraft %.80q", name)
	}
	_, err := m.View(ctx, store.Packets, name)
	return err
}

// find reads a record whose id a user gave.
func find[Record any](ctx context.Context, m *Maker, spacecraft, folder, id, what string) (record Record, err error) {
	err = fs.ErrNotExist
	if plainName.MatchString(spacecraft) && plainName.MatchString(id) {
		record, err = read[Record](ctx, m.shelf, recordName(spacecraft, folder, id))
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = api.Errorf(http.StatusNotFound, "%.80q has no %s %.200q", spacecraft, what, id)
	}
	return record, err
}

func (m *Maker) listContacts(ctx context.Context, at address) (list api.ContactList, err error) {
	if err := m.checkSpacecraft(ctx, at.spacecraft); err != nil {
		return list, err
	}
	sets, err := m.shelf.List(ctx, folderOf(at.spacecraft, setsFolder))
	if err != nil {
		return list, err
	}
	byID := map[string]api.Contact{}
	for _, folder := range []string{startedFolder, endedFolder} {
		contacts, err := readAll[api.Contact](ctx, m.shelf, at.spacecraft, folder)
		if err != nil {
			return list, err
		}
		for _, c := range contacts {
			if _, made := slices.BinarySearch(sets, recordName(at.spacecraft, setsFolder, c.ID)); made {
				c.Products = c.ID
			}
			byID[c.ID] = c
		}
	}
	list.Contacts = slices.AppendSeq([]api.Contact{}, maps.Values(byID))
	slices.SortFunc(list.Contacts, func(a, b api.Contact) int { return strings.Compare(a.ID, b.ID) })
	return list, nil
}

func (m *Maker) listSets(ctx context.Context, at address) (list api.ProductList, err error) {
	if err := m.checkSpacecraft(ctx, at.spacecraft); err != nil {
		return list, err
	}
	list.Sets, err = readAll[api.ProductSet](ctx, m.shelf, at.spacecraft, setsFolder)
	return list, err
}

// setStatus is a set, with how far it has come at each destination.
type setStatus struct {
	api.ProductSet
	Deliveries []delivery.Status `json:"deliveries"`
}

func (m *Maker) showSet(ctx context.Context, at address) (status setStatus, err error) {
	if status.ProductSet, err = find[api.ProductSet](ctx, m, at.spacecraft, setsFolder, at.set, "product set"); err == nil {
		status.Deliveries, err = m.deliveries.Status(ctx, at.spacecraft, at.set)
	}
	return status, err
}

func (m *Maker) download(ctx context.Context, at address) (api.Stream, error) {
	set, err := find[api.ProductSet](ctx, m, at.spacecraft, setsFolder, at.set, "product set")
	i := slices.IndexFunc(set.Files, func(f api.ProductFile) bool { return f.Name == at.file })
	if err != nil || i < 0 {
		return api.Stream{}, cmp.Or(err, api.Errorf(http.StatusNotFound, "the set %s has no file %.200q", set.ID, at.file))
	}
	return api.Stream{ContentType: "application/octet-stream", Write: func(w io.Writer) error {
		_, err := io.Copy(w, m.shelf.open(ctx, at.spacecraft, at.set, at.file, set.Files[i].Size))
		return err
	}}, nil
}

func (m *Maker) request(ctx context.Context, request api.Change[api.ProductRequest]) (set api.ProductSet, err error) {
	if err := m.checkSpacecraft(ctx, request.Spacecraft); err != nil {
		return set, err
	}
	body := request.Body
	set = api.ProductSet{Spacecraft: request.Spacecraft, Link: body.Link, Author: body.Author, Reason: body.Reason, Deliver: body.Deliver}
	var contact *api.Contact
	if body.Contact != "" {
		contact, err = m.placeByContact(ctx, &set, &body)
	} else {
		err = m.placeByRange(ctx, &set, &body)
	}
	if err != nil {
		return set, err
	}
	select {
	case m.requests <- struct{}{}:
		defer func() { <-m.requests }()
	case <-ctx.Done():
		return set, ctx.Err()
	}
	if set, err = m.make(ctx, set, contact); err != nil {
		return set, err
	}
	return set, m.handOn(context.WithoutCancel(ctx), &set)
}

func (m *Maker) placeByContact(ctx context.Context, set *api.ProductSet, body *api.ProductRequest) (*api.Contact, error) {
	if body.Link != "" || body.From != "" || body.To != "" {
		return nil, api.Errorf(http.StatusBadRequest, "a contact has its own link and range")
	}
	c, err := find[api.Contact](ctx, m, set.Spacecraft, endedFolder, body.Contact, "ended contact")
	if err != nil {
		return nil, err
	}
	set.Contact, set.Link, set.From, set.To = c.ID, c.Link, c.Start, c.End
	return &c, m.awaitRecords(ctx, &c)
}

func (m *Maker) placeByRange(ctx context.Context, set *api.ProductSet, body *api.ProductRequest) (err error) {
	if body.From == "" {
		return api.Errorf(http.StatusBadRequest, "name a contact, or the time from which to start")
	}
	if set.From, err = tai.Parse(body.From); err != nil {
		return api.Errorf(http.StatusBadRequest, "from: %v", err)
	}
	if set.To = tai.Now(); body.To != "" {
		if set.To, err = tai.Parse(body.To); err != nil {
			return api.Errorf(http.StatusBadRequest, "to: %v", err)
		}
	}
	if set.From > set.To {
		return api.Errorf(http.StatusBadRequest, "from (%s) is after to (%s)", set.From, set.To)
	}
	links, err := m.linksWithData(ctx, set)
	switch list := strings.Join(links, ", "); {
	case err != nil:
		return err
	case len(links) == 0:
		return api.Errorf(http.StatusNotFound, "nothing was received from %s to %s", set.From, set.To)
	case set.Link == "" && len(links) > 1:
		return api.Errorf(http.StatusBadRequest, "choose one of the links that had data in that range: %s", list)
	case set.Link != "" && !slices.Contains(links, set.Link):
		return api.Errorf(http.StatusNotFound, "link %.80q had no data in that range; these had: %s", set.Link, list)
	}
	set.Link = cmp.Or(set.Link, links[0])
	return nil
}

var errFound = errors.New("the link has data")

// linksWithData stops looking once it has found the set's own link.
func (m *Maker) linksWithData(ctx context.Context, set *api.ProductSet) ([]string, error) {
	links := map[string]bool{}
	see := func(link string) error {
		if links[link] = true; link != "" && link == set.Link {
			return errFound
		}
		return nil
	}
	view, err := m.View(ctx, store.Packets, set.Spacecraft)
	if err == nil {
		err = view.WithCopies().Packets(ctx, nil, set.From, set.To, func(p *store.Packet) error { return see(p.Link) })
	}
	if err == nil {
		view, err = m.View(ctx, store.Frames, set.Spacecraft)
	}
	if err == nil {
		err = view.Frames(ctx, nil, set.From, set.To, func(f *store.Frame) error { return see(f.Link) })
	}
	if errors.Is(err, errFound) {
		err = nil
	}
	return slices.Sorted(maps.Keys(links)), err
}
