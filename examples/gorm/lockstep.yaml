packages:
  - ./shop
tags: gorm
