package email

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/emersion/go-imap/v2"
	"github.com/emersion/go-imap/v2/imapclient"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

const (
	// cursorOwner keeps the cursor in the store. No script can have this name.
	cursorOwner = "/imap"
	// firstLookBack is how old a mail that has been read may be, and still be fetched from a folder that is new to the station.
	firstLookBack = 24 * time.Hour
)

// A cursor is how far a folder has been fetched (RFC 9051 § 2.3.1.1).
type cursor struct {
	Validity   uint32    `json:"validity"`
	Last       imap.UID  `json:"last"`
	Saved      time.Time `json:"saved"`
	onlyUnread bool
}

func (c *IMAPConfig) cursorKey() string {
	return fmt.Sprintf("%.200s", c.Username+" "+c.Address+" "+c.Folder)
}

func (b *Inbox) loadCursor() (at cursor, err error) {
	value, err := b.station.Store().Value(cursorOwner, b.config.IMAP.cursorKey())
	if errors.Is(err, store.ErrNotFound) {
		return b.firstCursor()
	}
	if err == nil {
		err = json.Unmarshal(value, &at)
	}
	return at, err
}

// firstCursor does not look back if a release without cursors has been fetching, since that marked as read what it took.
func (b *Inbox) firstCursor() (cursor, error) {
	now := time.Now()
	recent, err := b.station.Store().Messages(store.Query{Kind: core.KindMail, Since: now.Add(-2 * firstLookBack)})
	upgraded := slices.ContainsFunc(recent, func(m core.Message) bool {
		return m.Source == b.Name() && m.Envelope != nil && m.Envelope.MailDigest == ""
	})
	return cursor{Saved: now, onlyUnread: upgraded}, err
}

func (b *Inbox) saveCursor(validity uint32, last imap.UID) error {
	value, err := json.Marshal(cursor{Validity: validity, Last: last, Saved: time.Now()})
	return errors.Join(err, b.station.Store().SetValue(cursorOwner, b.config.IMAP.cursorKey(), value))
}

// newMail lists what is past the cursor, read or not. An older mail is fetched again if someone marks it as unread.
func newMail(client *imapclient.Client, at cursor, folder *imap.SelectData) (uids []imap.UID, _ error) {
	later := imap.SearchCriteria{UID: []imap.UIDSet{{{Start: at.Last + 1}}}}
	if at.Validity != folder.UIDValidity {
		later, at.Last = imap.SearchCriteria{Since: at.Saved.Add(-firstLookBack)}, 0
	}
	found, err := client.UIDSearch(&later, nil).Wait()
	if err != nil {
		return nil, err
	}
	// A range that starts past the last mail still names that one.
	uids = slices.DeleteFunc(found.AllUIDs(), func(uid imap.UID) bool { return uid <= at.Last || at.onlyUnread })
	if found, err = client.UIDSearch(&imap.SearchCriteria{NotFlag: []imap.Flag{imap.FlagSeen}}, nil).Wait(); err != nil {
		return nil, err
	}
	return slices.Compact(slices.Sorted(slices.Values(append(uids, found.AllUIDs()...)))), nil
}

// fetch passes a mail only once it is stored or refused, and deletes nothing.
func (b *Inbox) fetch(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, sessionTimeout)
	defer cancel()
	at, err := b.loadCursor()
	if err != nil {
		return err
	}
	client, folder, err := b.config.IMAP.connect(ctx)
	if err != nil {
		return err
	}
	uids, err := newMail(client, at, folder)
	if err != nil {
		return err
	}
	isNewFolder := at.Validity != folder.UIDValidity
	for _, uid := range uids {
		if err := b.fetchOne(ctx, client, uid); err != nil {
			return err
		}
		if !isNewFolder && uid > at.Last {
			if err := b.saveCursor(folder.UIDValidity, uid); err != nil {
				return err
			}
		}
	}
	if isNewFolder {
		if err := b.saveCursor(folder.UIDValidity, slices.Max(append(uids, max(folder.UIDNext, 1)-1))); err != nil {
			return err
		}
	}
	return client.Logout().Wait()
}

func (b *Inbox) fetchOne(ctx context.Context, client *imapclient.Client, uid imap.UID) error {
	// Of a huge mail the start is enough: its text comes before its attachments.
	section := &imap.FetchItemBodySection{Peek: true, Partial: &imap.SectionPartial{Size: maxMailBytes}}
	mails, err := client.Fetch(imap.UIDSetNum(uid), &imap.FetchOptions{BodySection: []*imap.FetchItemBodySection{section}}).Collect()
	// A change of flags may be reported among them.
	for i := 0; i < len(mails) && err == nil; i++ {
		if len(mails[i].BodySection) == 1 {
			err = b.takeFetched(ctx, mails[i].BodySection[0].Bytes)
		}
	}
	if err != nil {
		return err
	}
	return client.Store(imap.UIDSetNum(uid), &imap.StoreFlags{Op: imap.StoreFlagsAdd, Silent: true, Flags: []imap.Flag{imap.FlagSeen}}, nil).Close()
}
