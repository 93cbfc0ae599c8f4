"""`python app.py` opens the dashboard; `app:server` is the WSGI application."""

from components.serve import main, wsgi_app

if __name__ == "__main__":
    main()
# A worker process of a study imports this file again under that name, and serves nothing.
elif __name__ != "__mp_main__":
    app = wsgi_app()
    server = app.server
