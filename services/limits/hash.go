package limits

import (
	"context"
	"strconv"
	"strings"

	"github.com/redis/go-redis/v9"
)

// ownKinds are the hashes in which each lane has fields of its own.
var ownKinds = []string{alarmsHash, returnedHash, overridesHash, suspensionsHash}

const laneMark = " @lane "

// ownField names a lane's entry, since two lanes can carry the same parameter.
func ownField(parameter string, lane uint32) string {
	if lane == 0 {
		return parameter
	}
	return parameter + laneMark + strconv.Itoa(int(lane))
}

// ownerOf returns the lane that ownField was given.
func ownerOf(field string) uint32 {
	at := strings.LastIndex(field, laneMark)
	if at < 0 {
		return 0
	}
	lane, _ := strconv.ParseUint(field[at+len(laneMark):], 10, 32)
	return uint32(lane)
}

// hash is one lane's part of a Redis hash.
type hash struct {
	key     string
	fields  map[string]string
	changed map[string]string // "" is a deletion
}

func newHash(key string) *hash {
	return &hash{key: key, fields: map[string]string{}, changed: map[string]string{}}
}

func (h *hash) set(field, value string) { h.fields[field], h.changed[field] = value, value }

func (h *hash) remove(field string) {
	if _, held := h.fields[field]; held {
		delete(h.fields, field)
		h.changed[field] = ""
	}
}

// take queues the changes on pipe.
func (h *hash) take(ctx context.Context, pipe redis.Pipeliner) {
	var pairs []any
	for field, value := range h.changed {
		if value == "" {
			pipe.HDel(ctx, h.key, field)
		} else if pairs = append(pairs, field, value); len(pairs) == 2*fieldsPerSet {
			pipe.HSet(ctx, h.key, pairs...)
			pairs = nil
		}
	}
	if len(pairs) > 0 {
		pipe.HSet(ctx, h.key, pairs...)
	}
	if len(h.changed) > 0 {
		h.changed = make(map[string]string, len(h.changed))
	}
}
