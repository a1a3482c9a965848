from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from sopcore.ui.shared.address import Address, redraw_page

    if st.session_state.pop("timer", False):
        redraw_page()
    address = Address("Page")
    st.selectbox("Instance", ["old", "new"], **address.widget(address.choice("instance", ["old", "new"], "old")))
    if st.button("Upload"):
        address.go(instance="new")
    if not st.session_state.pop("cut short", False):
        address.write({})


def test_a_change_outlives_a_rerun_that_brings_the_browsers_old_value():
    app = AppTest.from_function(page, default_timeout=60).run()
    app.session_state["cut short"] = True
    app.button[0].click().run()
    assert app.selectbox[0].select("old").run().selectbox[0].value == "new"
    app.session_state["timer"] = True
    assert app.selectbox[0].select("old").run().selectbox[0].value == "new"
    # Once the page has been drawn, the person's own choice counts again.
    assert app.selectbox[0].select("old").run().selectbox[0].value == "old"
