import gc


def main() -> None:
    # Starting up and shutting down, Python spends a fifth of a short run looking for garbage
    # among modules that have none.
    gc.disable()
    try:
        from gdyn.cli import app

        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()
        app.main()
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
