package registry

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	// pieceSize keeps a piece well inside Kafka's default limit of 1 MiB a record.
	pieceSize = 256 << 10
	// maxSourceSize bounds a version's files once they are unpacked.
	maxSourceSize = 1 << 30
)

// entries cuts a version into the records that publish it.
func entries(v *Version) ([]*pb.CatalogEntry, error) {
	packer, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithLowerEncoderMem(true))
	if err != nil {
		return nil, err
	}
	var all []*pb.CatalogEntry
	chunks := slices.Collect(slices.Chunk(packer.EncodeAll(encode(v.Source), nil), pieceSize))
	for i, chunk := range chunks {
		all = append(all, &pb.CatalogEntry{Entry: &pb.CatalogEntry_Source{Source: &pb.SourcePiece{
			Version: v.Name, Piece: uint32(i), Pieces: uint32(len(chunks)), Data: chunk,
		}}})
	}
	groups := groupFields(v.Dictionary.Proto())
	for i, fields := range groups {
		all = append(all, &pb.CatalogEntry{Entry: &pb.CatalogEntry_Dictionary{Dictionary: &pb.DictionaryPiece{
			Version: v.Name, Piece: uint32(i), Pieces: uint32(len(groups)), Fields: fields,
		}}})
	}
	return all, nil
}

func groupFields(fields []*pb.Field) [][]*pb.Field {
	groups, size := make([][]*pb.Field, 1), 0
	for _, field := range fields {
		if size += field.SizeVT(); size > pieceSize {
			groups, size = append(groups, nil), field.SizeVT()
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], field)
	}
	return groups
}

// pieces collects the parts of a source or a dictionary, which come in order.
// A publication that was cut short is followed by a whole one.
type pieces struct {
	parts    [][]byte
	complete bool
}

func (p *pieces) add(piece, of uint32, data []byte) {
	if p.complete || int64(piece) > int64(len(p.parts)) {
		return
	}
	if int(piece) < len(p.parts) {
		if bytes.Equal(p.parts[piece], data) {
			return // a repeat
		}
		p.parts = p.parts[:piece]
	}
	p.parts = append(p.parts, data)
	p.complete = len(p.parts) == int(of)
}

func (p *pieces) source() (*pb.Source, error) {
	unpacker, err := zstd.NewReader(bytes.NewReader(bytes.Join(p.parts, nil)), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	defer unpacker.Close()
	encoded, err := io.ReadAll(io.LimitReader(unpacker, maxSourceSize))
	if err != nil {
		return nil, err
	}
	source := &pb.Source{}
	if err := source.UnmarshalVT(encoded); err != nil {
		return nil, err
	}
	if source.Format != pb.Format {
		return nil, fmt.Errorf("its source has format %d, and this release reads format %d", source.Format, pb.Format)
	}
	return source, nil
}

func (p *pieces) dictionary() (*record.Dictionary, error) {
	var whole pb.DictionaryPiece
	for _, part := range p.parts {
		if err := whole.UnmarshalVT(part); err != nil { // appends to the fields
			return nil, err
		}
	}
	return record.FromProto(whole.Fields)
}
