package signalk

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
)

type resourceKind string

const (
	notes   resourceKind = "notes"
	regions resourceKind = "regions"
)

// A resource is a note or a region.
type resource struct {
	Name        string `json:"name"`
	Description string `json:"description"`

	// A note has these. The server's schema calls its name a title, and Freeboard-SK does not.
	Title      string         `json:"title,omitempty"`
	MIMEType   string         `json:"mimeType,omitempty"`
	Position   *core.Position `json:"position,omitempty"`
	Properties properties     `json:"properties,omitzero"`

	Feature *feature `json:"feature,omitempty"` // a region's
}

type feature struct {
	Type       string     `json:"type"`
	Geometry   geometry   `json:"geometry"`
	Properties properties `json:"properties"`
}

// A geometry is a Polygon or a MultiPolygon. It is held decoded, since the server may write a number differently.
type geometry struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

type properties struct {
	ReadOnly bool `json:"readOnly"` // tells Freeboard-SK to offer no edit, which the next round would undo
}

// lineHalfWidth, in nautical miles, makes a line into a strip. A region must have an area, and a route could be activated and followed.
const lineHalfWidth = 0.05

// resourcesOf returns, by kind and ID, a note for each shape and a region for each that is more than a point.
// A warning with no shape has neither, since the server takes no note without a place.
func resourcesOf(owner string, inForce []core.Message) (map[resourceKind]map[string]resource, error) {
	all := map[resourceKind]map[string]resource{notes: {}, regions: {}}
	for _, m := range inForce {
		title, text := chart.Title(m), describe(m)
		for i, shape := range m.Warning.Shapes {
			name := strings.TrimSpace(title + " " + shape.Label)
			if shape.Doubtful {
				name += " (doubtful)"
			}
			name = plain(name)
			description := text
			if shape.Kind == core.ShapeLine {
				shape.Kind, shape.Radius = core.ShapeCorridor, lineHalfWidth
				description += "\n\nIts line is drawn as a narrow strip, whose width means nothing."
			}
			description += "\n\nRead by machine from a radio text. Not for navigation: read the text."
			key := fmt.Sprint(keyOf(m), " ", i, " ")
			all[notes][resourceID(owner, key+string(notes))] = resource{
				Name: name, Title: name, Description: description, MIMEType: "text/plain",
				Position: &shape.Positions[0], Properties: properties{ReadOnly: true},
			}
			if shape.Kind == core.ShapePoint {
				continue
			}
			outline, err := featureOf(shape)
			if err != nil {
				return nil, fmt.Errorf("cannot draw %s: %w", name, err)
			}
			all[regions][resourceID(owner, key+string(regions))] = resource{Name: name, Description: description, Feature: outline}
		}
	}
	return all, nil
}

func featureOf(shape core.Shape) (*feature, error) {
	f := &feature{Type: "Feature", Properties: properties{ReadOnly: true}}
	encoded, err := chart.Geometry(shape)
	if err == nil {
		err = json.Unmarshal(encoded, &f.Geometry)
	}
	return f, err
}

// describe returns a warning's text as it was received, after whatever is in doubt about it.
func describe(m core.Message) string {
	lines := chart.Cautions(m.Warning)
	received := m.AsReceived()
	if words := received.DoubtfulWords(); len(words) > 0 {
		lines = append(lines, "These words may be wrong: "+strings.Join(words, ", "))
	}
	return plain(strings.Join(append(lines, strings.TrimSpace(received.Text)), "\n"))
}

// plain lets no tag through, since Freeboard-SK shows a note as HTML even when it is text/plain. The teleprinter's alphabets have neither sign.
func plain(text string) string {
	return strings.NewReplacer("<", "‹", ">", "›").Replace(strings.ToValidUTF8(text, "\uFFFD"))
}

// keyOf names a warning in letters and digits. It has the time too, so that with a new store a warning
// does not take over the path of an old one, whose notification the crew may have silenced.
func keyOf(m core.Message) string {
	sum := sha256.Sum256(fmt.Append(nil, m.ID, m.Received.Unix()))
	return fmt.Sprintf("w%x", sum[:6])
}

// idHalf is half of a UUID's bytes.
const idHalf = 8

// resourceID returns a UUID whose second half is a hash of its first half and its owner.
// So a station knows its own resources by their IDs alone, even with a new store, and never takes a user's copy of one for its own.
func resourceID(owner, key string) string {
	sum := sha256.Sum256([]byte(key))
	return signedID(owner, [idHalf]byte(sum[:]))
}

// signedID sets the bits of version 4 (RFC 9562, 5.4), which is all that the server takes.
func signedID(owner string, first [idHalf]byte) string {
	first[6] = first[6]&0x0f | 0x40
	second := sha256.Sum256(append(first[:], owner...))
	second[0] = second[0]&0x3f | 0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", first[:4], first[4:6], first[6:], second[:2], second[2:idHalf])
}

func isOwnedBy(owner, id string) bool {
	raw, err := hex.DecodeString(strings.ReplaceAll(id, "-", ""))
	return err == nil && len(raw) == 2*idHalf && id == signedID(owner, [idHalf]byte(raw))
}

// reconcileResources goes on past one that the server refuses, and returns the first such error.
func (b *Bridge) reconcileResources(ctx context.Context, kind resourceKind, wanted map[string]resource) (refused error) {
	held, err := b.server.resources(ctx, kind)
	if err != nil {
		return err
	}
	for id, r := range wanted {
		var there resource
		if json.Unmarshal(held[id], &there) == nil && reflect.DeepEqual(there, r) {
			continue
		}
		if err = b.server.put(ctx, kind, id, r); errors.Is(err, errUnreachable) {
			return err
		}
		refused = cmp.Or(refused, err)
	}
	for id := range held {
		if _, isWanted := wanted[id]; isWanted || !isOwnedBy(b.config.Name, id) {
			continue
		}
		if err = b.server.remove(ctx, kind, id); errors.Is(err, errUnreachable) {
			return err
		}
		refused = cmp.Or(refused, err)
	}
	return refused
}
