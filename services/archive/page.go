package archive

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/store"
)

// maxPageBytes ends a page early. A page is held in memory, since its header says where the next one starts.
const maxPageBytes = 16 << 20

var errPageFull = errors.New("the page is full")

// page is the part of an answer that a request asks for. The zero value is all of it.
type page struct {
	limit int
	start *store.Cursor

	rows int
	body bytes.Buffer
	next string
}

func newPage(limit int, cursor string) (p *page, err error) {
	if limit < 0 || limit > api.MaxPageRows {
		return nil, fmt.Errorf("a limit is from 1 to %d, not %d", api.MaxPageRows, limit)
	}
	if p = (&page{limit: limit}); cursor != "" {
		p.start, err = store.ParseCursor(cursor)
	}
	return p, err
}

// readPositive reads a URL parameter that may be left out.
func readPositive(values url.Values, name string, absent int) (int, error) {
	if values.Get(name) == "" {
		return absent, nil
	}
	number, err := strconv.Atoi(values.Get(name))
	if err != nil || number < 1 {
		return 0, fmt.Errorf("%s must be a whole number above 0, not %.40q", name, values.Get(name))
	}
	return number, nil
}

// admit counts a row, or returns errPageFull if it starts the next page.
func (p *page) admit(row interface{ Cursor() store.Cursor }) error {
	if p.limit > 0 && (p.rows == p.limit || p.body.Len() > maxPageBytes) {
		p.next = row.Cursor().String()
		return errPageFull
	}
	p.rows++
	return nil
}

// finish closes a writer of rows once a query has ended with err.
func finish(err error, closeRows func() error) error {
	if err != nil && !errors.Is(err, errPageFull) {
		return err
	}
	return closeRows()
}

func (p *page) answer(contentType string, write func(io.Writer) error) (api.Stream, error) {
	stream := api.Stream{ContentType: contentType, Write: write}
	if p.limit == 0 {
		return stream, nil
	}
	err := write(&p.body)
	if p.next != "" {
		stream.Header = http.Header{api.NextCursorHeader: {p.next}}
	}
	stream.Write = func(w io.Writer) error {
		_, err := p.body.WriteTo(w)
		return err
	}
	return stream, err
}
