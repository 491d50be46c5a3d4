from stress_assets.cli import main

main(prog_name="bankstress")
