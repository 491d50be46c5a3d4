from stress_assets.cli import command

command()
