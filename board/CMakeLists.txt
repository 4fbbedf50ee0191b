# mmo-agent, the board agent.
