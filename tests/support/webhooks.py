def more_of_the_world(team, world):
    return {}
