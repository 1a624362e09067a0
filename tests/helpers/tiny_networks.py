"""The slow models at a size for tests. Their code is the same, so a leak or a wrong shape still shows."""

from dataclasses import replace


def _tiny(network, updates):
    """With little regularisation, since dropout and weight decay narrow the intervals."""
    training = replace(network.training, updates=updates, batch=8, runs=1, weight_decay=0, input_dropout=0)
    if hasattr(network, "blocks"):
        return replace(network, training=replace(training, updates=8 * updates, batch=64), blocks=2, width=48)
    context = network.context and replace(network.context, c_size=4, h_size=2, dilations=(2,))
    main = replace(network.main, c_size=12, h_size=4, dilations=(2, 4))
    return replace(network, training=training, main=main, context=context, warm_up_days=7, scored_days=7)


def shrink_networks(monkeypatch, updates=4):
    """A few updates show what a network reads. It needs about 90, at a high rate, to learn."""
    import jax

    from rdnset.research.nets import deep_mlp, es_rnn, models

    jax.config.update("jax_disable_most_optimizations", True)  # compiling takes most of a test's time
    monkeypatch.setattr(models, "NETWORKS", {name: _tiny(each, updates) for name, each in models.NETWORKS.items()})
    monkeypatch.setattr(es_rnn, "_RATE", 0.01)
    schedules = {
        name: replace(each, batch=128, epochs=max(1, updates // 15)) for name, each in deep_mlp.SCHEDULES.items()
    }
    monkeypatch.setattr(deep_mlp, "SCHEDULES", schedules)


def shrink(monkeypatch, name):
    """Make the model of that name cheap, if it is a network or Prophet."""
    from rdnset.forecast.models import registry

    if registry.MODELS[name].costly:
        shrink_networks(monkeypatch)
    elif name == "prophet":
        from rdnset.research.models import additive

        monkeypatch.setattr(additive, "SETTINGS", additive.SETTINGS[1:2])
