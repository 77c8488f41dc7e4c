package database

import (
	"database/sql"
	"errors"
	"time"
)

// ErrNotFound means that a query for one row found none.
var ErrNotFound = errors.New("not found")

// A Querier is a DB or a Tx.
type Querier interface {
	Query(query string, arguments ...any) (*sql.Rows, error)
}

// Collect reads every row of a query.
func Collect[T any](rows *sql.Rows, err error, scan func(*sql.Rows) (T, error)) ([]T, error) {
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}

// Only returns the first of some items, or ErrNotFound.
func Only[T any](items []T, err error) (item T, _ error) {
	if err != nil {
		return item, err
	}
	if len(items) == 0 {
		return item, ErrNotFound
	}
	return items[0], nil
}

// Column returns the values of a query that has one column.
func Column[T string | []byte | int64](from Querier, query string, arguments ...any) ([]T, error) {
	rows, err := from.Query(query, arguments...)
	return Collect(rows, err, func(row *sql.Rows) (value T, err error) {
		err = row.Scan(&value)
		return value, err
	})
}

// Value returns the first value of such a query, or ErrNotFound.
func Value[T string | []byte | int64](from Querier, query string, arguments ...any) (T, error) {
	return Only(Column[T](from, query, arguments...))
}

// Millis returns a time as it is stored: in Unix milliseconds, and the zero time as 0.
func Millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// Time undoes Millis.
func Time(millis int64) time.Time {
	if millis == 0 {
		return time.Time{}
	}
	return time.UnixMilli(millis).UTC()
}
