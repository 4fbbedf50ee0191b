target_sources(mmo PRIVATE anneal.c board.c cuts.c instance.c items.c lookahead.c order.c packer.c polish.c
                           rounds.c scout.c search.c tree.c walk.c weights.c worker.c)
