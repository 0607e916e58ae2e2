package models

var exoticProducts = []*Product{}
