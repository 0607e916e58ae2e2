package ids

import (
	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
)

// Owner is the client whose file a series came from, by the setting clients. It is empty for the vendor's own files, whatever their cells say.
func Owner(s *models.Series) string {
	if s.Client == "" || s.Origin(models.ColClient) != models.FromOwner {
		return ""
	}
	return s.Client
}

// OwnerKey stands for an owner in a hash. It is 0 for none, which leaves the hash that of the id alone, as stored folders have it.
func OwnerKey(owner string) uint64 {
	if owner == "" {
		return 0
	}
	return xxh3.HashString(owner)
}

// Hash tells a series from every other, though two clients use one id.
func Hash(s *models.Series) xxh3.Uint128 {
	h := xxh3.HashString128(s.ID)
	h.Lo ^= OwnerKey(Owner(s))
	return h
}

// FullID is what the vendor calls a series among all its clients': CLIENT/ID, or the id alone if it has no owner.
func FullID(s *models.Series) string { return Join(Owner(s), s.ID) }

// Join makes a [FullID].
func Join(owner, id string) string {
	if owner == "" {
		return id
	}
	return owner + "/" + id
}
