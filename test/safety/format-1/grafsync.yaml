owner: team
prune: true
