package api

import (
	"context"
	"encoding/base64"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// MaxLimit is the most items that a page can be asked to have.
const MaxLimit = 100_000

// Page is part of each answer that is a list.
type Page struct {
	// Next, if there are more items, is the cursor that lists them.
	Next string `json:"next,omitempty"`
}

// Paging is the part of a list that a request asks for. The zero value is all of it.
type Paging struct {
	Limit  int
	Cursor string
}

// ReadPaging reads the URL parameters limit, which is otherwise usual, and cursor.
func ReadPaging(r *http.Request, usual int) (Paging, error) {
	query := r.URL.Query()
	p := Paging{Limit: usual, Cursor: query.Get("cursor")}
	if text := query.Get("limit"); text != "" {
		var err error
		if p.Limit, err = strconv.Atoi(text); err != nil || p.Limit < 1 || p.Limit > MaxLimit {
			return p, Errorf(http.StatusBadRequest, "limit is a number from 1 to %d, not %.80q", MaxLimit, text)
		}
	}
	return p, nil
}

// PageOf cuts a page from items, starting at their front. Key names an item, so
// that a cursor keeps its place when others come and go.
func PageOf[T any](items []T, p Paging, key func(T) string) (page []T, next string, err error) {
	if p.Cursor != "" {
		last, err := findCursor(items, p.Cursor, key)
		if err != nil {
			return nil, "", err
		}
		page = items[last+1:]
	} else {
		page = items
	}
	if p.Limit == 0 || len(page) <= p.Limit {
		return page, "", nil
	}
	last := len(items) - len(page) + p.Limit - 1
	return page[:p.Limit], cursorAt(last, key(items[last])), nil
}

// NewestPageOf is PageOf for items that are oldest first. The first page has the
// newest, and the next goes back in time.
func NewestPageOf[T any](items []T, p Paging, key func(T) string) (page []T, next string, err error) {
	if p.Cursor != "" {
		end, err := findCursor(items, p.Cursor, key)
		if err != nil {
			return nil, "", err
		}
		items = items[:end]
	}
	if p.Limit == 0 || len(items) <= p.Limit {
		return items, "", nil
	}
	first := len(items) - p.Limit
	return items[first:], cursorAt(first, key(items[first])), nil
}

// cursorAt holds the index too, which tells apart items that have one key.
func cursorAt(index int, key string) string {
	return strconv.Itoa(index) + "." + base64.RawURLEncoding.EncodeToString([]byte(key))
}

func findCursor[T any](items []T, cursor string, key func(T) string) (int, error) {
	number, encoded, whole := strings.Cut(cursor, ".")
	index, badIndex := strconv.Atoi(number)
	wanted, badKey := base64.RawURLEncoding.DecodeString(encoded)
	if !whole || badIndex != nil || badKey != nil || index < 0 {
		return 0, Errorf(http.StatusBadRequest, `%.80q is not a cursor; give the "next" of the page before`, cursor)
	}
	matches := func(item T) bool { return key(item) == string(wanted) }
	if index < len(items) && matches(items[index]) {
		return index, nil
	}
	if index = slices.IndexFunc(items, matches); index < 0 {
		return 0, Errorf(http.StatusGone, "the item at this cursor has left the list; start again with no cursor")
	}
	return index, nil
}

// pageOfBoth pages two lists as if the second followed the first.
func pageOfBoth[A, B any](first *[]A, second *[]B, p Paging, keyA func(A) string, keyB func(B) string) (string, error) {
	split := len(*first)
	places := make([]int, split+len(*second))
	for i := range places {
		places[i] = i
	}
	page, next, err := PageOf(places, p, func(i int) string {
		if i < split {
			return "a" + keyA((*first)[i])
		}
		return "b" + keyB((*second)[i-split])
	})
	var from, to int
	if len(page) > 0 {
		from, to = page[0], page[0]+len(page)
	}
	*first, *second = (*first)[min(from, split):min(to, split)], (*second)[max(from-split, 0):max(to-split, 0)]
	return next, err
}

// list is an answer that a service gives whole, and that the router cuts into pages.
type list interface{ cut(Paging) error }

type pagingKey struct{}

// withPaging reads a list's paging before the service does any work.
func withPaging(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p, err := ReadPaging(r, 0)
		if err != nil {
			WriteError(w, err)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), pagingKey{}, p)))
	})
}

// cutToPage leaves an answer that is no list as it is.
func cutToPage(ctx context.Context, answer any) error {
	p, asked := ctx.Value(pagingKey{}).(Paging)
	if whole, ok := answer.(list); ok && asked {
		return whole.cut(p)
	}
	return nil
}
