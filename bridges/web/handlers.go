package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
)

const maxBodyBytes = 256 << 10

// A refusal is an error with its HTTP status.
type refusal struct {
	status int
	reason string
}

func (r refusal) Error() string { return r.reason }

func notFound(reason string) error { return refusal{http.StatusNotFound, reason} }
func conflict(reason string) error { return refusal{http.StatusConflict, reason} }

func badRequest(err error) error {
	if err == nil {
		return nil
	}
	return refusal{http.StatusBadRequest, err.Error()}
}

func fail(w http.ResponseWriter, err error) {
	refused, known := errors.AsType[refusal](err)
	switch {
	case known:
	case errors.Is(err, store.ErrNotFound):
		refused.status = http.StatusNotFound
	default:
		refused.status = http.StatusInternalServerError
	}
	reply(w, refused.status, struct {
		Error string `json:"error"`
	}{err.Error()})
}

func reply[T any](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // the client has gone
}

func reading[T any](read func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if value, err := read(r); err != nil {
			fail(w, err)
		} else {
			reply(w, http.StatusOK, value)
		}
	}
}

// readBody takes an empty body as an empty object.
func readBody[T any](w http.ResponseWriter, r *http.Request, body *T) error {
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(time.Minute))
	content, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if _, oversize := errors.AsType[*http.MaxBytesError](err); oversize {
		return refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("the body must be a JSON object of up to %d KiB, and this is larger", maxBodyBytes>>10)}
	}
	if err == nil && len(bytes.TrimSpace(content)) > 0 {
		err = decodeStrictly(content, body)
	}
	if err != nil {
		return badRequest(fmt.Errorf("the body must be a JSON object: %w", err))
	}
	return nil
}

func decodeStrictly[T any](content []byte, body *T) error {
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(body)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s cannot be a %s", cmp.Or(wrong.Field, "it"), wrong.Value)
	}
	if err == nil && len(bytes.TrimSpace(content[decoder.InputOffset():])) > 0 {
		return errors.New("there is more text after the end of the object")
	}
	return err
}

// creating is for a request that stores something new, and is told of it.
func creating[T, R any](create func(*http.Request, T) (R, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body T
		if err := readBody(w, r, &body); err != nil {
			fail(w, err)
		} else if created, err := create(r, body); err != nil {
			fail(w, err)
		} else {
			reply(w, http.StatusCreated, created)
		}
	}
}

func doing[T any](act func(*http.Request, T) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body T
		err := readBody(w, r, &body)
		if err == nil {
			err = act(r, body)
		}
		if err != nil {
			fail(w, err)
		} else {
			w.WriteHeader(http.StatusNoContent)
		}
	}
}

func onRadio[T any](c *Console, act func(station.RadioStatus, T) error) http.HandlerFunc {
	return doing(func(r *http.Request, body T) error {
		radio, err := c.station.Radio(r.PathValue("radio"))
		if err != nil {
			return notFound(err.Error())
		}
		return act(radio, body)
	})
}

// nothing is the body of a request that needs none.
type nothing struct{}

func pathID(r *http.Request) int64 {
	id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64) // nothing has the ID 0
	return id
}

// listed makes an empty list [] and not null.
func listed[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
